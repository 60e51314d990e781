// Formulas: Python's expression syntax. No rule backtracks over an operand, so parsing takes linear time.
{
  let depth = 0;
  const node = (kind, fields) => ({ kind, ...fields, start: offset(), end: range().end });
  const sequence = (kind, first, rest) => (rest.length > 0 ? node(kind, { first, rest }) : first);
}

Formula = _ @Comparison _

Comparison = first:Sum rest:(_ operator:Relation _ operand:Sum { return { operator, operand }; })* {
  return sequence('comparison', first, rest);
}

Sum = first:Product rest:(_ operator:Plus _ operand:Product { return { operator, operand }; })* {
  return sequence('operation', first, rest);
}

Product = first:Signed rest:(_ operator:Times _ operand:Signed { return { operator, operand }; })* {
  return sequence('operation', first, rest);
}

// Every kind of nesting passes through this rule.
Signed = &{ options.onDepth(++depth, offset()); return true; } inner:Negation? &{ depth--; return inner; } {
  return inner;
}

Negation = signs:(@Sign _)* operand:Power {
  return signs.filter((sign) => sign !== '+').length % 2 ? node('negation', { operand }) : operand;
}

Power = base:Postfix operand:(_ Raise _ @Signed)? {
  return sequence('operation', base, operand ? [{ operator: '**', operand }] : []);
}

Postfix = first:Primary rest:(_ @Trailer)* { return sequence('postfix', first, rest); }

Trailer
  = OpenIndex _ items:Subscript|1.., _ "," _| _ "]" { return node('subscript', { items }); }
  / Dot _ name:Name args:(_ @Arguments)? { return node('member', { name, args }); }

Subscript = from:Comparison? rest:(_ ":" _ @Comparison?)|..2| &{ return from || rest.length > 0; } {
  return rest.length > 0 ? node('slice', { from, to: rest[0], step: rest[1] ?? null }) : from;
}

Primary
  = value:Number { return node('literal', { value }); }
  / value:Text { return node('literal', { value }); }
  / Module? name:Name args:(_ @Arguments)? { return node(args ? 'call' : 'name', { name, args }); }
  / Open _ items:Items comma:(_ ",")? _ ")" {
    return items.length === 1 && !comma ? { ...items[0], start: offset(), end: range().end } : node('list', { items });
  }
  / OpenList _ items:Items (_ ",")? _ "]" { return node('list', { items }); }

Items = Comparison|.., _ "," _|

Arguments = OpenCall _ @Argument|.., _ "," _| (_ ",")? _ ")"

Argument = keyword:(@Name _ Assign _)? value:Comparison { return { keyword, value }; }

Relation "an operator"
  = "==" / "<=" / ">=" / "!=" / ">>" / "<<" / "<" / ">" / "≤" { return '<='; } / "≥" { return '>='; }
Plus "an operator" = "+" / [-−] { return '-'; }
Times "an operator" = @"*" !"*" / "/" / "@"
Raise "an operator" = "**" / "^"
Assign "an operator" = "=" !"="
OpenCall "an operator" = "("
OpenIndex "an operator" = "["
Dot "an operator" = "."
Sign "a value" = [-+−]
Open "a value" = "("
OpenList "a value" = "["
Module "a value" = ("np" / "cp" / "numpy" / "cvxpy") "." "linalg."?
Number "a value" = ([0-9]+ ("." [0-9]*)? / "." [0-9]+) ([eE] [-+]? [0-9]+)? { return Number(text()); }
Text "a value" = '"' @$[^"]* '"' / "'" @$[^']* "'"
Name "a value" = $([a-zA-Z_\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u1FFF\u3040-\uD7FF] [a-zA-Z0-9_\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u1FFF\u3040-\uD7FF]*)
_ "a space" = ([ \t\r\n\u00A0] / "#" [^\n]*)*
