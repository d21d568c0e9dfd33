"""Finding the network of a source that lists only stations and calls.

`sections` joins the stations by the order of the calls, and `bypasses` adds the lines on which
expresses avoid dead ends and slow routes. `lines` chooses the lines that graphs show, and
`shared_platforms` turns platform codes into named tracks.
"""
