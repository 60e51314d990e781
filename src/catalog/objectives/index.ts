// Adding an entry takes its own file and a line here.
export { entropy } from './entropy.js';
export { huber } from './huber.js';
export { klDivergence } from './kl-divergence.js';
export { l1 } from './l1.js';
export { leastSquares } from './least-squares.js';
export { linear } from './linear.js';
export { logSumExp } from './log-sum-exp.js';
export { logistic } from './logistic.js';
export { normPower } from './norm-power.js';
export { poisson } from './poisson.js';
export { powerLoss } from './power-loss.js';
export { quadratic } from './quadratic.js';
export { softmax } from './softmax.js';
export { squaredHinge } from './squared-hinge.js';
export { totalVariation } from './total-variation.js';
