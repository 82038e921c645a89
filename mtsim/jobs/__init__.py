"""Shares a server's cores and finished results between its users. It knows neither Dash nor Flask.

A server has two kinds of process. *Web workers* answer browsers and compute nothing. A *compute worker* runs the
simulations. They talk through a *store* of keys and values, in a folder or in Redis (`stores.py`).

**A slider's move becomes a job.** The page asks a web worker for new curves. All the computing for that one request is
a *job*. The web worker first asks for *admission* (`admission.py`). If the server is full, the answer is a place in the
*queue* (`waiting.py`), and the page asks again a little later. Otherwise the job is written into the *registry*
(`registry.py`) and sent to a compute worker, which gives it a thread (`worker.py`). The page then *polls*: it asks
again and again for the job's *news*, and for its *status* (`status.py`).

**The job gets a core.** A job is made of *tasks*, each of which gives one point of a curve. A task whose point is in
the cache is not run (`points.py`), and one that another job has started is waited for (`pool.py`). Any other task asks
the *scheduler* for a core (`scheduler.py`), with a *priority*: 0 for the first rough points, 1 for fair ones, 2 for the
final precision. The lowest goes first, so everyone sees a rough curve before anyone gets a precise one. A running task
is made to pause now and then (`preemption.py`), and gives up its core if more urgent work is waiting. A page that has
had more than its *share* of the cores goes after the others (`shares.py`).

**The job is cancelled.** A job runs only while it has a *lease*, an entry in the store that each poll renews. Moving
the slider again, or pressing Stop, cancels the lease at once. Closing the tab lets it expire. The compute worker looks
at the leases again and again, and the tasks of a job without one stop at their next pause. Finished points stay in
the cache. In the other direction, the compute worker renews a *heartbeat* for each job. If it dies, the heartbeat
expires, and the page is told to start the job again.
"""
