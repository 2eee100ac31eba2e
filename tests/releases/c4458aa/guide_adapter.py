import numpy as np


def local_posterior(request):
    if request["lattice"] != "square" or isinstance(request["covariance"], list):
        raise NotImplementedError
    merge = np.logaddexp if request["rule"] == "exact" else np.maximum
    points = np.array(request["residual"])[:, None] + np.arange(-40, 42) / np.sqrt(2)
    logs = -(points**2) / (2 * request["covariance"])
    q, p = np.stack([merge.reduce(logs[:, flip::2], axis=1) for flip in (0, 1)], axis=1)
    both = np.array([q[0] + p[0], q[1] + p[0], q[1] + p[1], q[0] + p[1]])
    return {"posterior": dict(zip("IXYZ", np.exp(both - np.logaddexp.reduce(both))))}
