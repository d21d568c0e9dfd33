"""Path insertion: find the cheapest conflict-free path for one more train.

`solve.insert` is the entry point. It works in these steps:

- `problem` prepares the request, with its `routes` and its `cost_model`.
- `search` yields the paths of each route in order of cost, by an exact search of the gaps between
  planned trains. Its inner loops are `kernels`, and `kept_traffic` saves it work in later requests.
- `knock_on` delays the trains that give way to a path, and `verification` checks the result.
- `ranking` orders the paths by their cost with knock-on delay, and keeps the best distinct ones.
  `waits` finds the cause of each wait.
- `refusal` explains a request that has no path.

`result` defines the output, which `messages` and `report` present. `cost_profile` gives the cost of
every departure time, and `batch` answers several requests.
"""
