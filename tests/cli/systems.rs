//! Unknowns, binders, lists, multisets and contexts, as a user writes them.

use crate::common::{Folder, gentzen};

const LAMBDA: &str = "\
sort x, y ::= identifier
sort τ, σ ::= Int | Top | τ → τ    right 10
sort e ::= x | λx. e    right 10    binds x in e | e e    left 20
sort Γ ::= ∅ | Γ, x:τ    left 5
function [e1/x]e2 = e    builtin substitute    right 30
function body(e) = e'
function fv(e) = x*    builtin free-names
function fresh(e) = x    builtin fresh-name
judgement x:τ ∈ Γ    given x, Γ
judgement Γ ⊢ e : τ    given Γ, e
judgement τ1 ≁ τ2

--- (BODY)
body(λx. e) = e

τ1 ≠ τ2
--- (APART)
τ1 ≁ τ2

--- (HERE)
x:τ ∈ Γ, x:τ

x ≠ y    x:τ ∈ Γ
--- (THERE)
x:τ ∈ Γ, y:σ

x:τ ∈ Γ
--- (VAR)
Γ ⊢ x : τ

Γ, x:σ ⊢ e : τ
--- (ABS)
Γ ⊢ λx. e : σ → τ

Γ ⊢ e1 : σ → τ    Γ ⊢ e2 : σ
--- (APP)
Γ ⊢ e1 e2 : τ
";

const RECORDS: &str = "\
index i, k, n
sort l, x ::= identifier
sort T, S, U ::= Top | Nat | T → T    right 10 | {l1:T1, ..., ln:Tn} | (T1, ..., Tn) ⇒ T    right 10
sort t ::= x | natural | {l1=t1, ..., ln=tn} | t.l    left 30 | t t    left 20
  | λx:T. t    right 10    binds x in t
  | fun (x1:T1, ..., xn:Tn). t    right 10
sort m ::= natural
sort Γ ::= ∅ | Γ, x:T    left 5
judgement S <: T
judgement Γ ⊢ t : T    given Γ, t

--- (REFL)
S <: S

S <: U    U <: T
--- (TRANS)
S <: T

--- (TOP)
S <: Top

--- (WIDTH)
{l1:T1, ..., ln+k:Tn+k} <: {l1:T1, ..., ln:Tn}

S1 <: T1    ...    Sn <: Tn
--- (DEPTH)
{l1:S1, ..., ln:Sn} <: {l1:T1, ..., ln:Tn}

--- (NAT)
Γ ⊢ m : Nat

--- (VAR)
Γ, x:T ⊢ x : T

Γ, x:S ⊢ t : T
--- (ABS)
Γ ⊢ λx:S. t : S → T

Γ, x1:T1, ..., xn:Tn ⊢ t : T
--- (FUN)
Γ ⊢ fun (x1:T1, ..., xn:Tn). t : (T1, ..., Tn) ⇒ T

Γ ⊢ t1 : S → T    Γ ⊢ t2 : S
--- (APP)
Γ ⊢ t1 t2 : T

Γ ⊢ t1 : T1 ... Γ ⊢ tn : Tn
--- (RECORD)
Γ ⊢ {l1=t1, ..., ln=tn} : {l1:T1, ..., ln:Tn}

Γ ⊢ t : {l1:T1, ..., ln:Tn}
--- (FIELD)
Γ ⊢ t.li : Ti

Γ ⊢ t : S    S <: T
--- (SUB)
Γ ⊢ t : T
";

fn prove(rules: &str, goal: &str) -> crate::common::Run {
    Folder::with(&[("r.rules", rules)]).run(&["prove", "./r.rules", goal])
}

#[test]
fn an_open_answer_has_parameters_and_is_saved_and_checked() {
    let folder = Folder::with(&[("r.rules", LAMBDA)]);
    folder
        .run(&[
            "prove",
            "./r.rules",
            "⊢ λf. λx. f (f x) : ?τ",
            "--save",
            "p.json",
        ])
        .exits(0)
        .says("τ = (τ1 → τ1) → τ1 → τ1\nfor any τ1\n");
    folder
        .run(&["check", "p.json"])
        .exits(0)
        .says("λf. λx. f (f x)");
    gentzen(&["prove", "hindley-milner", "⊢ λx. x x : ?τ"])
        .exits(1)
        .says("has not checked this \"no\"");
}

#[test]
fn the_kernel_takes_no_parameter_where_a_condition_looks_at_it() {
    let folder = Folder::with(&[("r.rules", LAMBDA)]);
    folder
        .run(&["prove", "./r.rules", "?τ ≁ Int", "--save", "p.json"])
        .exits(0)
        .says("τ = Top");
    folder
        .run(&["prove", "./r.rules", "Top ≁ Int", "--save", "p.json"])
        .exits(0);
    let mut saved: serde_json::Value = serde_json::from_str(&folder.read("p.json")).unwrap();
    let top = saved["steps"][0]["conclusion"][0].as_u64().unwrap() as usize;
    saved["terms"][top] = serde_json::json!({"parameter": ["τ", "τ1"]});
    let forged = Folder::with(&[("r.rules", LAMBDA), ("p.json", &saved.to_string())]);
    forged
        .run(&["check", "p.json", "--rules", "./r.rules"])
        .exits(1)
        .says("may not hold of every term");
}

#[test]
fn substitution_captures_nothing_and_keeps_names() {
    prove(LAMBDA, "[y/x](λy. x y) = ?e")
        .exits(0)
        .says("e = λy'. y y'");
    prove(LAMBDA, "[y/x](λz. x z) = ?e")
        .exits(0)
        .says("e = λz. y z");
    prove(LAMBDA, "[y/x](λy. x) = λy. y").exits(1);
    prove(LAMBDA, "fv(λx. z x y) = ?x*")
        .exits(0)
        .says("x* = y z");
    prove(LAMBDA, "fresh(x x') = ?y").exits(0).says("y = x''");
}

#[test]
fn a_name_that_escapes_gives_no_false_no() {
    prove(LAMBDA, "body(λx. x x) = ?e").exits(0).says("e = x x");
    prove(LAMBDA, "body(λx. x) = y")
        .exits(3)
        .says("only one new name was tried");
}

#[test]
fn a_typed_derivation_may_choose_a_name_but_only_a_fresh_one() {
    let check = |name: &str| {
        let lines = format!(
            "rules ./r.rules\n\n1. {name}:Top ∈ x:Int, {name}:Top    by (HERE)\n\
             2. x:Int, {name}:Top ⊢ {name} : Top    by (VAR) from 1\n\
             3. x:Int ⊢ λz. z : Top → Top    by (ABS) from 2\n"
        );
        Folder::with(&[("r.rules", LAMBDA), ("d.txt", &lines)]).run(&["check", "d.txt"])
    };
    check("y").exits(0);
    check("x").exits(1).says("x to be a new name");
}

#[test]
fn a_typed_instance_of_a_scheme_is_found_by_unification() {
    let check = |instance: &str| {
        let lines = format!(
            "rules hindley-milner\n\n1. f:∀α. α → α ∈ f:∀α. α → α    by (HERE)\n\
             2. f:∀α. α → α ⊩ f : ∀α. α → α    by (TAUT) from 1\n\
             3. f:∀α. α → α ⊩ f : {instance}    by (INST) from 2\n"
        );
        Folder::with(&[("d.txt", &lines)]).run(&["check", "d.txt"])
    };
    check("Int × Int → Int × Int").exits(0);
    check("Int → Int × Int").exits(1).says("line 3");
}

#[test]
fn subsumption_and_transitivity_run_as_printed() {
    prove(RECORDS, "{a:Nat, b:Nat} <: {a:Top}")
        .exits(0)
        .says("(TRANS)");
    prove(RECORDS, "⊢ (λr:{a:Top}. r.a) {a=1, b=2} : Top")
        .exits(0)
        .says("(SUB)");
}

#[test]
fn dots_run_over_a_context_and_show_as_their_instances() {
    prove(RECORDS, "⊢ fun (a:Top, b:Nat). b : ?T")
        .exits(0)
        .says("∅, a:Top, b:Nat ⊢ b : Nat");
    prove(RECORDS, "⊢ {a=1, b={}} : ?T")
        .exits(0)
        .says("(RECORD)\n├ ∅ ⊢ 1 : Nat   (NAT)\n└ ∅ ⊢ {} : {}   (RECORD)");
}

#[test]
fn dots_that_make_no_list_are_an_error_at_their_place() {
    let rules = format!("{RECORDS}\n--- (ODD)\n{{l1:S1, ..., ln:Tn}} <: Top\n");
    prove(&rules, "Top <: Top")
        .exits(2)
        .says("these dots don't stand between");
}

#[test]
fn a_load_reports_every_error_and_warns_of_an_empty_sort() {
    let rules = "sort n ::= z | s(n)\njudgement n even\n\n--- (A)\nq even\n\n--- (B)\nz odd\n";
    prove(rules, "z even")
        .exits(2)
        .says("r.rules:5:")
        .says("r.rules:8:");
    let rules = "sort n ::= z\nsort t ::= node(t, t)\njudgement t has n    given nothing\n\n--- (A)\nt has z\n";
    Folder::with(&[("r.rules", rules)])
        .run(&["rules", "./r.rules"])
        .exits(0)
        .says("the sort `t` has no term");
    assert_ne!(prove(rules, "?t has z").status, 0);
}

#[test]
fn what_format_1_could_say_keeps_its_meaning() {
    let rules = "sort r ::= a | [r*] | r*    left 30\njudgement context r\njudgement index r\n\n\
                 --- (A)\ncontext [r*]\n\ncontext r\n--- (B)\nindex r\n";
    prove(rules, "index [a*]").exits(0);
    let folder = Folder::with(&[("linear/own.rules", rules), ("r.rules", "import linear\n")]);
    folder.run(&["prove", "./r.rules", "index [a*]"]).exits(0);
    folder.run(&["prove", "linear", "index [a*]"]).exits(0);
}

#[test]
fn answers_are_distinct_and_a_batch_goes_on_after_an_error() {
    gentzen(&["prove", "naturals", "?m + ?n = s(z)", "--answers", "5"])
        .exits(0)
        .says("m = z    n = s(z)\nm = s(z)    n = z\n");
    Folder::with(&[(
        "g.txt",
        "even(z)\n# odd ones\n\neven(s(z))\neven(+)\nz + z = ?n\n",
    )])
    .run(&["prove", "naturals", "--goals", "g.txt"])
    .exits(2)
    .says("derivable: even(z)\nnot derivable: even(s(z))")
    .says("g.txt:5:6")
    .says("derivable: z + z = ?n\nn = z");
}

#[test]
fn a_rule_that_never_ends_hides_no_answer() {
    let rules = "sort n ::= z | s(n)\njudgement n ok\n\ns(n) ok\n--- (UP)\nn ok\n\nn = z\n--- (ZERO)\nn ok\n";
    prove(rules, "z ok").exits(0).says("z ok   (ZERO)");
}

const VARIANTS: &str = "\
format 2
sort l, x ::= identifier
sort T ::= Nat | <l1:T1, ..., ln:Tn>
sort b ::= x ⇒ t    right 5    binds x in t
sort t ::= x | 0 | tick | <l=t> | case {b1 `|` ... `|` bn} | if {t1 `|` t2} | {t1, ..., tn}
context E of t ::= □ | if {E `|` t}
judgement t : T
judgement t ⟶ t'

--- (ZERO)
0 : Nat

tj : Tj
--- (VARIANT)
<lj=tj> : <l1:T1, ..., ln:Tn>

t1 : T ... tn : T
--- (CASE)
case {x1 ⇒ t1 | ... | xn ⇒ tn} : T

--- (TICK)
E[tick] ⟶ E[0]

tj ⟶ tj'
--- (TUPLE)
{t1, ..., tj-1, tj, tj+1, ..., tn} ⟶ {t1, ..., tj-1, tj', tj+1, ..., tn}
";

#[test]
fn an_indexed_word_without_a_list_is_a_metavariable() {
    let folder = Folder::with(&[("v.rules", VARIANTS)]);
    let prove = |goal| folder.run(&["prove", "v.rules", goal]);
    prove("<b=0> : <a:<c:Nat>, b:Nat>").exits(0);
    prove("<a=0> : <a:<c:Nat>, b:Nat>").exits(1);
    prove("{0, tick} ⟶ ?t").exits(0).says("{0, 0}");
}

#[test]
fn a_bar_in_backticks_is_notation_in_lists_and_contexts() {
    let folder = Folder::with(&[("v.rules", VARIANTS)]);
    let prove = |goal| folder.run(&["prove", "v.rules", goal]);
    prove("case {a ⇒ 0} : <a:Nat>")
        .exits(1)
        .lacks("not checked");
    prove("if {tick | x} ⟶ ?t").exits(0).says("if {0 | x}");
    prove("case {a ⇒ 0 | c ⇒ 0} : Nat").exits(0).says("⇒ 0 | ");
}

#[test]
fn a_name_that_a_branch_binds_is_fresh_unless_it_escapes() {
    // These two functions tell one new name from another.
    let rules = LAMBDA
        .replace("function fresh(e) = x    builtin fresh-name\n", "")
        .replace("function fv(e) = x*    builtin free-names\n", "")
        .replace("| e e ", "| case {b1; ...; bn} | e e ")
        .replace(
            "sort Γ",
            "sort b ::= x ⇒ e    right 5    binds x in e\nsort Γ",
        )
        + "
Γ, x1:Int ⊢ e1 : τ ... Γ, xn:Int ⊢ en : τ
--- (CASE)
Γ ⊢ case {x1 ⇒ e1; ...; xn ⇒ en} : τ

--- (ANY)
body(case {x1 ⇒ e1; ...; xn ⇒ en}) = ej
";
    let folder = Folder::with(&[("r.rules", &rules)]);
    let prove = |goal| folder.run(&["prove", "r.rules", goal, "--save", "d.json"]);
    prove("y:Top ⊢ case {y ⇒ y; z ⇒ z} : Int")
        .exits(0)
        .says("y':Int ⊢ y' : Int");
    folder.run(&["check", "d.json"]).exits(0);
    prove("y:Top ⊢ case {z ⇒ y; y ⇒ y} : Top").exits(1);
    prove("body(case {y ⇒ y}) = y y")
        .exits(3)
        .says("rule (ANY) binds");
}
