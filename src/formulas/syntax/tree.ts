// The syntax tree. Runs of operators are lists, so its depth is that of the formula's nesting.

/** Offsets into a formula's text. */
export interface Span {
  start: number;
  end: number;
}

export type Operator = '+' | '-' | '*' | '/' | '@' | '**';
export type Relation = '==' | '<=' | '>=' | '!=' | '<' | '>' | '>>' | '<<';

export interface Argument {
  keyword: string | null;
  value: Node;
}

export type Slice = Span & { kind: 'slice'; from: Node | null; to: Node | null; step: Node | null };

export type Trailer = Span &
  (
    { kind: 'subscript'; items: (Node | Slice)[] } | { kind: 'member'; name: string; args: Argument[] | null }
  );

export type Node = Span &
  (
    | { kind: 'literal'; value: number | string }
    | { kind: 'name'; name: string }
    | { kind: 'call'; name: string; args: Argument[] }
    | { kind: 'list'; items: Node[] }
    | { kind: 'negation'; operand: Node }
    | { kind: 'postfix'; first: Node; rest: Trailer[] }
    | { kind: 'operation'; first: Node; rest: { operator: Operator; operand: Node }[] }
    | { kind: 'comparison'; first: Node; rest: { operator: Relation; operand: Node }[] }
  );
