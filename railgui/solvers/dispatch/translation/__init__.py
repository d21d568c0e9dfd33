"""Translates a project into the engine's scheduling problem. Start at `translator`.

Each train becomes a `train_job`. `stay_options` and `run_options` list the alternatives for its
calls and runs, and `stages` turns those into operations. `resources` and `gap_tables` model the
network and its separation rules, `precedences` the links and pins, and `pricing` the objective.
`portions` ties coupled trains together, and `turns` joins the trains of a turned set into one job.
`scope` says which trains to translate, and `route_constraints` holds what is added after a solution
had a route conflict. `source` keeps what several translations share.
"""
