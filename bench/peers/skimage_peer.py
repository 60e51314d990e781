import skimage
from skimage.restoration import denoise_tv_chambolle

from arrays import powers_of_ten, serve_kinds


def chambolle(p, order):
    return denoise_tv_chambolle(p.b.reshape(p.size, p.size), p.weight, order.setting, 10**6).ravel()


SOLVERS = {"total-variation": {"scikit-image": (chambolle, powers_of_ten(7, 12))}}
serve_kinds(skimage.__version__, lambda p: SOLVERS.get(p.kind, {}), {})
