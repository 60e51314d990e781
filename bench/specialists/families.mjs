// The problems on which Nearpoint meets a specialist. `generate` gives `{ request, record, check }`.
import * as cones from '../problems/cone-programs.mjs';
import * as estimation from '../problems/estimation.mjs';
import * as semidefinite from '../problems/semidefinite-programs.mjs';
import { coneCheck } from './cone-check.mjs';
import { standardForm } from './standard-form.mjs';

const family = (name, sizes, generate, about, target) => ({ name, sizes, generate, about, target });

function program(name, sizes, requestOf, about, target) {
  const generate = (size, random) => {
    const request = requestOf(size, random);
    const record = standardForm(request);
    return { request, record, check: coneCheck(record) };
  };
  return family(name, sizes, generate, about, target);
}

// prettier-ignore
export const CONE_FAMILIES = [
  program('facilities', ['200', '3000'], cones.facilities, 'Sum of distances, in cones of size 3; points'),
  program('flux', ['20', '60'], cones.leastFlux, 'Transport by the least flux on an s × s grid, a cone a cell; s'),
  program('robust', ['200', '2000'], cones.robustProgram, 'Linear program with uncertain rows, cones of size 13; variables'),
  program('geometric', ['50', '1000'], cones.geometricProgram, 'Geometric program, four exponential cones a variable; variables'),
  program('entropy', ['200×10', '2000×40'], cones.mostEntropy, 'Most entropy under dense moments; points × moments'),
  program('impact', ['100', '2000'], cones.marketImpact, 'Portfolio with one large cone and a power cone a stock; stocks'),
];

// prettier-ignore
export const SEMIDEFINITE_FAMILIES = [
  program('max-cut', ['100', '250'], semidefinite.maxCut, 'The semidefinite bound on a cut, 8 edges a node; nodes'),
  program('lovasz', ['50', '150'], semidefinite.lovaszNumber, "Lovász's number, 10 edges a node; nodes"),
  program('lyapunov', ['10', '25'], semidefinite.commonLyapunov, 'One Lyapunov matrix for three dense systems; states'),
  program('blocks', ['30', '200'], semidefinite.smallBlocks, 'Many 6 × 6 blocks, each with 8 of the variables; blocks'),
];

// prettier-ignore
export const MODEL_FAMILIES = [
  program('production', ['30×12', '100×24'], cones.productionPlan, 'Linear program of making and storing; goods × periods', 0.4),
  family('lasso-fit', ['200×1000', '2000×1000'], estimation.plainLasso, 'The lasso above; rows × columns', 0.7),
  family('l1-logistic', ['500×1000', '5000×500'], estimation.sparseLogistic, 'Logistic regression at 5% of the largest useful l1 penalty; rows × columns', 0.7),
  family('softmax', ['1000×30×5', '5000×100×10'], estimation.softmaxFit, 'Softmax with ridge; rows × columns × classes', 0.7),
  family('isotonic', ['1000000'], estimation.isotonicFit, 'Isotonic regression; points', 1.5),
  family('correlation', ['50', '200'], estimation.nearestCorrelation, 'The nearest correlation matrix; size', 1),
  family('group-lasso', ['200×1000', '2000×1000'], estimation.groupLasso, 'Least squares with the norms of groups of ten; rows × columns', 1.5),
  family('root-lasso', ['200×1000', '2000×1000'], estimation.squareRootLasso, 'Square-root lasso; rows × columns', 1.5),
  family('graphical', ['30', '100'], estimation.graphicalLasso, 'Graphical lasso; variables', 1.5),
  family('completion', ['60', '200'], estimation.completion, 'Completion of a matrix of rank 5 from 30% of it, by nuclear norm; size', 1.5),
  family('denoising', ['64', '128'], estimation.denoising, 'Exact total variation of a noisy image; pixels a side', 1.5),
];

export const ALL_FAMILIES = [...CONE_FAMILIES, ...SEMIDEFINITE_FAMILIES, ...MODEL_FAMILIES];
