"""Runs solvers and file operations in background processes.

Python code in a thread holds the interpreter lock and would stall a drag. A process does not, and
it can be killed.

Processes and threads
    In the window's thread, a `Runner` (`runner`) decides when its solver must run, and submits a
    `WorkerJob` to the `WorkerPool` (`pool`). The pool gives each job a worker of its own: a spawned
    process that runs `worker.serve`, and a thread in the window's process that talks to it through
    a pipe. The thread hands each answer to the window's thread with a Qt signal. `live_path` is a
    runner for a dragged path, and `file_jobs` are jobs that read and write files. `day_forecast`
    keeps the forecast up to date with the job in `forecast_jobs`.

Messages of one job
    1. The window sends the changes to the project since the worker's last job, the solver function
       and the request.
    2. If the solver is a generator, the worker sends each result as an `InterimResult`, and the
       window replies whether the job is still wanted. Long work also sends its `Progress`.
    3. The worker sends the final result, or a `Failure`.

States of a worker
    It is busy from `submit` until the final answer. It is then idle, and is reused, unless enough
    workers are idle already. Cancelling a job kills its worker. If a worker that has served before
    turns out to be dead, its job is submitted again; if a new one dies, the job fails.

States of a runner
    idle        No job runs. Any result is current, or stale if the request or the project changed.
    pausing     The request or the project changed. A job starts after `PAUSE_MS` without an edit.
    running     A job runs, and each answer to the present request and project becomes the result.
    superseded  The running job is out of date and has been asked to stop. The next job starts when
                it does, or when its grace time ends and it is killed.

A change by the clock, a feed or a replay supersedes no job. The next one starts when it has ended.

A runner that is not `live` starts a job only when `run` is called.
"""
