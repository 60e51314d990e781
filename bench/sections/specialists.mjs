import { compare } from '../specialists/compare.mjs';
import { MODEL_FAMILIES } from '../specialists/families.mjs';

export const families = MODEL_FAMILIES;

const libraries = ['NumPy', 'HiGHS in SciPy', 'scikit-learn', 'scikit-image', 'glmnet', 'glasso'];

const method = `Each peer is called as its users call it, from data that is already in its own layout.

- **liblinear** is the copy inside scikit-learn. **glmnet** solves for the one penalty, with no intercept or scaling.
- Peers marked **NumPy** are the published methods, written out in \`bench/peers/numpy_peers.py\`. They are stopped at their
  first accurate iterate, and the test for that is not timed. Nearpoint has to decide for itself when to stop.
- The **square-root lasso** in scikit-learn is a sequence of warm-started lassos (Sun and Zhang, 2012).`;

export default (options) => compare({ title: 'Against specialists', families, libraries, method }, options);
