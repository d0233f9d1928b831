// What the page starts with. The build puts the imported files of `specs` beside this one.

import sheet from "./deduction.sheet";
import interchangeSet from "./generic.imcl";
import recipeSchema from "./recipe.rnc";
import recipe from "./recipe.xml";
import type { Named } from "./protocol";

export const FIRST_SHEET: Named = [["deduction.sheet", sheet]];

export const SCHEMA_EXAMPLE = { kind: "rnc", schema: recipeSchema, document: recipe };

export const GOALS: [rules: string, example: { goal: string; names?: Named }][] = [
  ["deduction", { goal: "p → q ⊢ ¬q → ¬p" }],
  ["naturals", { goal: "s(s(z)) + s(z) = ?n" }],
  ["lambda", { goal: "∅ ⊢ λx:Bool. if x then false else true : ?τ" }],
  ["imp", { goal: "⟨x := 2; y := x × x, ∅⟩ ⇓ ?σ" }],
  ["graphs", { goal: "safe(d)" }],
  ["callcc", { goal: "1 + callcc(λk. 10 + k 2) ⟶ ?e" }],
  ["msl", { goal: "d ∈ g", names: [["d", 'a[1], b["two"]'], ["g", "a[xsi:Integer], b[xsi:String]"]] }],
  ["foda", { goal: "IsInterchangeSet(doc)", names: [["doc", interchangeSet]] }],
];

export const NEW_SET = {
  goal: "1 + 2 ⇓ ?n",
  text: `title "Sums"

symbol ⇓    ascii =>

sort n "number" ::= integer
sort e "expression" ::=
  | n
  | e + e    left 10

judgement e ⇓ n    given e
function sum(n1, n2) = n    builtin plus

----- (NUM)
n ⇓ n

e1 ⇓ n1    e2 ⇓ n2
--------------------- (ADD)
e1 + e2 ⇓ sum(n1, n2)
`,
};
