// Problem files whose optima have closed forms.

export const LP = `\\Problem name: toy
Minimize
 cost: x - 3 y + [ 2 x ^2 + 2 x * y + 4 y ^2 ] / 2 + 0 z + 7
Subject To
 cap: 6 <= 2 x + y <= 10
 floor: x >= 1
 link: y - z = 0
Bounds
 x <= 4
 z free
End
`;

/** Minimise ⟨[2 1; 1 2], X⟩ + t + 1 with trace X = 1 and [t 3; 3 t] ⪰ 0: the least eigenvalue 1, plus 3, plus 1. */
export const CBF = `# A comment
VER
3

OBJSENSE
MIN

PSDVAR
1
2

VAR
1 1
F 1

PSDCON
1
2

CON
1 1
L= 1

OBJFCOORD
3
0 0 0 2
0 1 0 1
0 1 1 2

OBJACOORD
1
0 1

OBJBCOORD
1

FCOORD
2
0 0 0 0 1
0 0 1 1 1

BCOORD
1
0 -1

HCOORD
2
0 0 0 0 1
0 0 1 1 1

DCOORD
1
0 1 0 3
`;

/** Minimise x₁ + x₂ with [x₁ 2; 2 x₂] ⪰ 0 and x₁ >= 4: 4 + 1. */
export const SDPA = `"A comment
2 = mDIM
2 = nBLOCK
(2, -1) = bLOCKsTRUCT
{1, 1}
0 1 1 2 -2
0 2 1 1 4
1 1 1 1 1
1 2 1 1 1
2 1 2 2 1
`;

/** Optimises x[free] in one cone of three variables, with the two others fixed at `values`. */
export function oneCone(cone, sense, free, values) {
  const fixed = [0, 1, 2].filter((j) => j !== free);
  const parameters = cone.startsWith('@') ? `${cone.slice(3)}CONES\n1 2\n2\n1\n3\n` : '';
  return `VER\n3\n${parameters}OBJSENSE\n${sense}\nVAR\n3 1\n${cone} 3\nCON\n2 1\nL= 2\nOBJACOORD\n1\n${free} 1
ACOORD\n2\n0 ${fixed[0]} 1\n1 ${fixed[1]} 1\nBCOORD\n2\n0 ${-values[0]}\n1 ${-values[1]}\n`;
}
