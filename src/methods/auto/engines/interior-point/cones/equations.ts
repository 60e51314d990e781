import { saddleSolver } from '../../../../../linalg/factor/saddle.js';
import { embed, matrixFrom } from '../../../../../linalg/matrix.js';
import type { Matrix, SaddleBlocks, SaddleSolver, Vec } from '../../../../../linalg/types.js';
import { addAbs, axpy, combine, divide, multiply } from '../../../../../linalg/vector.js';
import { vector } from '../../../../../linalg/workspace.js';
import { emptyRows, stackRows } from '../compressed.js';
import { saddleBlocksOf, type Program, type Stacked } from '../program.js';
import type { Pairs } from '../sides.js';
import type { ConeLayout } from './layout.js';
import { ConeScaling } from './scaling.js';
import { SchurComplement } from './schur.js';

const AUXILIARY_SHARE = 1e-6;

/**
 * The cones' part of Newton's equations. In a step, `cones` holds a multiplier for each row of the frame, then
 * the auxiliary variables, and then H·A·Δx for the matrices, whose own equations are eliminated.
 */
export class ConeEquations {
  readonly scaling: ConeScaling;
  readonly solver: SaddleSolver;
  /** How many entries of a step's `cones` have an equation, and how many there are. */
  readonly count: number;
  readonly stepSize: number;
  private readonly schur: SchurComplement | null;
  private readonly rowCount: number;
  /** With an entry for each variable, then each auxiliary one. */
  private readonly wide: Vec;
  private readonly wideImage: Vec;
  private readonly wideFree: Uint8Array;
  /** For each column of the frame, and for each of its rows. */
  private readonly perColumn: Vec;
  private readonly perRow: Vec;
  private readonly rowScale: Vec;
  private readonly auxiliaryWeights: Vec;
  /** A·x − apex − slack; and for the matrices, H times that. */
  private readonly residual: Vec;
  private readonly stiffResidual: Vec;
  private readonly perEntry: Vec;

  constructor(
    private readonly program: Program,
    private readonly layout: ConeLayout,
  ) {
    const { dimension } = program;
    const { frame, matrices } = (this.scaling = new ConeScaling(layout));
    const width = dimension + frame.auxiliaryCount;
    this.rowCount = frame.rows.rows;
    this.count = this.rowCount + frame.auxiliaryCount;
    this.stepSize = this.count + layout.matrixRows.rows;
    this.schur = matrices && new SchurComplement(matrices.blocks, layout.matrixData, width);
    this.solver = saddleSolver(this.blocksOf(saddleBlocksOf(program.qp), width));
    [this.wide, this.wideImage] = [vector(width), vector(width)];
    this.wideFree = new Uint8Array(width).fill(1);
    this.perColumn = vector(frame.forward.cols);
    [this.perRow, this.rowScale] = [vector(this.rowCount), vector(this.rowCount)];
    this.auxiliaryWeights = vector(frame.auxiliaryCount);
    this.residual = vector(layout.size);
    [this.stiffResidual, this.perEntry] = [vector(layout.matrixRows.rows), vector(layout.matrixRows.rows)];
  }

  /** Of one factorisation, once the Schur complement is known. */
  get cost(): { work: number; bytes: number } {
    const { solver, wide } = this;
    return { work: solver.cost(wide.length), bytes: solver.bytes(wide.length) };
  }

  private blocksOf({ quadratics, rows }: SaddleBlocks, dimension: number): SaddleBlocks {
    const { schur, scaling, program } = this;
    const own = schur ? [{ Q: schur.Q, weight: 1 }] : [];
    return {
      dimension,
      quadratics: [...quadratics.map(({ Q, weight }) => ({ Q: widened(Q, dimension), weight })), ...own],
      rows: [...rows.map((A) => embed(A, null, dimension)), scaling.frame.rows],
      varying: [scaling.frame.rows, ...own.map(({ Q }) => Q)],
      patternKey: program.qp.patternKey,
    };
  }

  /**
   * Writes the diagonal of the equations, and their natural sizes: those at which each would weigh on the
   * variables as much as the variables' own scales do.
   */
  linearise(primalScale: Vec, dualScale: Vec, coneDualScale: Vec, diagonal: Vec, natural: Vec): void {
    const { wide, wideImage, perRow, perColumn, rowCount, rowScale, auxiliaryWeights } = this;
    const { dimension } = this.program;
    const { frame } = this.scaling;
    this.schur?.update();
    frame.update();
    combine(-1, frame.compliance, 0, diagonal.fill(0), diagonal);
    wide.fill(0).set(primalScale.subarray(0, dimension));
    frame.rows.absTimes(wide, rowScale);
    divide(wide.subarray(0, dimension), dualScale, wide);
    frame.rows.rowSquares(wide, perRow);
    combine(-1, perRow, 0, natural, natural);
    if (frame.auxiliaryCount === 0) return;
    // An auxiliary variable is as stiff as its rows make it, so it needs next to no regularisation.
    divide(perRow.fill(1), frame.compliance, perRow);
    frame.rows.addColumnSquares(perRow, wideImage.fill(0));
    combine(AUXILIARY_SHARE, wideImage.subarray(dimension), 0, natural, natural.subarray(rowCount));
    perColumn.fill(0).set(coneDualScale.subarray(0, this.layout.vectorSize));
    frame.backward.absTimes(perColumn, perRow);
    frame.rows.addAbsTransposeTimes(perRow, wideImage.fill(0));
    for (let k = 0; k < auxiliaryWeights.length; k++) auxiliaryWeights[k] = 1 / wideImage[dimension + k];
  }

  /** What turns the residuals for this right-hand side into relative errors. */
  writeWeights(right: Vec, weights: Vec): void {
    const { perRow } = this;
    addAbs(right.subarray(0, this.rowCount), 1, this.rowScale, perRow);
    for (let i = 0; i < perRow.length; i++) weights[i] = perRow[i] > 0 ? 1 / perRow[i] : 0;
    weights.set(this.auxiliaryWeights, this.rowCount);
  }

  factor(factored: Stacked, free: Uint8Array): void {
    this.wideFree.set(free);
    this.solver.factor(this.widen(factored), this.rowsOf(factored), this.wideFree);
  }

  solve(step: Stacked): void {
    const { dimension } = this.program;
    this.solver.solve(this.widen(step), this.rowsOf(step));
    step.variables.set(this.wide.subarray(0, dimension));
    step.cones.set(this.wide.subarray(dimension), this.rowCount);
    const { matrices } = this.scaling;
    if (!matrices) return;
    this.layout.matrixRows.times(step.variables, this.perEntry);
    matrices.stiffen(this.perEntry, step.cones);
  }

  /** Adds to `out`'s variables and writes its cones, without the diagonal. */
  addTimes(step: Stacked, out: Stacked): void {
    const { wideImage, rowCount } = this;
    const { dimension } = this.program;
    const { rows } = this.scaling.frame;
    this.layout.matrixRows.addTransposeTimes(step.cones.subarray(this.count), out.variables);
    rows.times(this.widen(step), out.cones);
    rows.addTransposeTimes(step.cones, wideImage.fill(0));
    axpy(1, wideImage.subarray(0, dimension), out.variables);
    out.cones.set(wideImage.subarray(dimension), rowCount);
  }

  /** Call once the cones are scaled. Null stands for zeros. */
  setResidual(residual: Vec | null): void {
    if (residual) {
      this.residual.set(residual);
      this.scaling.matrices?.stiffen(this.residual, this.stiffResidual);
    } else {
      this.residual.fill(0);
      this.stiffResidual.fill(0);
    }
  }

  /** Adds the cones to a right-hand side, for a step that removes the share `repair` of the residual. */
  writeRightHandSide(wanted: Vec, repair: number, right: Stacked): void {
    const { perColumn, perEntry } = this;
    const { vectorSize, matrixRows } = this.layout;
    combine(1, wanted.subarray(0, vectorSize), -repair, this.residual, perColumn.fill(0));
    this.scaling.frame.forward.times(perColumn, right.cones.fill(0, 0, this.count));
    combine(1, wanted.subarray(vectorSize), -repair, this.stiffResidual, perEntry);
    matrixRows.addTransposeTimes(perEntry, right.variables);
  }

  recover(wanted: Vec, repair: number, step: Stacked, out: Pairs): void {
    const { perColumn, perRow } = this;
    const { vectorSize, matrixRows } = this.layout;
    const { forward, backward, compliance } = this.scaling.frame;
    const own = perColumn.subarray(0, vectorSize);
    forward.addTransposeTimes(step.cones, perColumn.fill(0), -1);
    out.multiplier.set(own);
    multiply(compliance, step.cones, perRow);
    backward.addTransposeTimes(perRow, perColumn.fill(0));
    combine(1, own, 1, wanted, out.slack);

    const [slack, multiplier] = [out.slack.subarray(vectorSize), out.multiplier.subarray(vectorSize)];
    matrixRows.times(step.variables, slack);
    axpy(repair, this.residual.subarray(vectorSize), slack);
    combine(-repair, this.stiffResidual, 1, wanted.subarray(vectorSize), multiplier);
    axpy(-1, step.cones.subarray(this.count), multiplier);
  }

  private widen({ variables, cones }: Stacked): Vec {
    this.wide.set(variables);
    this.wide.set(cones.subarray(this.rowCount, this.count), variables.length);
    return this.wide;
  }

  private rowsOf({ all }: Stacked): Vec {
    return all.subarray(this.program.dimension, this.program.size + this.rowCount);
  }
}

/** Q with rows and columns of zeros added. */
function widened(Q: Matrix, size: number): Matrix {
  if (Q.rows === size) return Q;
  if (!Q.dense || Q.dense.columns)
    return matrixFrom(stackRows([Q.toSparse(), emptyRows(size - Q.rows, size, 0)], size));
  const values = vector(size * size);
  for (let i = 0; i < Q.rows; i++)
    values.set(Q.dense.data.values.subarray(i * Q.cols, (i + 1) * Q.cols), i * size);
  return matrixFrom({ format: 'dense', rows: size, cols: size, values });
}
