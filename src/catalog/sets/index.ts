// Adding an entry takes its own file and a line here.
export { affine } from './affine.js';
export { ball } from './ball.js';
export { box } from './box.js';
export { ellipsoid } from './ellipsoid.js';
export { halfspace } from './halfspace.js';
export { hyperplane } from './hyperplane.js';
export { l1Ball } from './l1-ball.js';
export { monotone } from './monotone.js';
export { nonnegative } from './nonnegative.js';
export { nuclearBall } from './nuclear-ball.js';
export { polyhedron } from './polyhedron.js';
export { psd } from './psd.js';
export { secondOrderCone } from './second-order-cone.js';
export { simplex } from './simplex.js';
