//! The kernel holds a derivation to what was asked, whatever the engine hands it.

use super::{bundled, goal};
use crate::language::{Goal, RuleSet};
use crate::logic::kernel::{self, Call, Claim, Fault, Refutation, StepList};
use crate::logic::term::Store;
use crate::logic::theory::Mode;
use crate::search::prover::{Decision, Prover, Settings};

fn verdict(set: &RuleSet, store: &Store, claim: Claim, derivation: &StepList) -> Result<(), Fault> {
    let checked = kernel::check(
        &set.theory(),
        Default::default(),
        claim,
        derivation.clone(),
        &mut store.clone(),
        kernel::Budget {
            fuel: 1 << 20,
            automaton: 1,
        },
    );
    checked.map(drop).map_err(|rejection| rejection.fault)
}

#[test]
fn an_engine_that_answers_with_another_true_step_is_caught() {
    let mut set = bundled("naturals");
    let [truth, others @ ..] =
        ["z + z = z", "z + z = s(z)", "s(z) + z = ?n", "even(z)"].map(|it| goal(&mut set, it));
    let mut prover = Prover::new(&set, &[], Settings::default());
    let step = prover
        .engine()
        .find(truth.judgement, &truth.arguments)
        .unwrap()
        .unwrap()
        .step;
    assert!(prover.certify(&truth, &[step]).is_ok());
    for asked in &others {
        let refusal = prover.certify(asked, &[step]).unwrap_err().to_string();
        assert!(
            refusal.contains("does not show what was asked"),
            "{refusal}"
        );
    }
}

#[test]
fn a_derivation_is_no_refutation_and_a_refutation_is_of_its_own_goal() {
    let mut set = bundled("naturals");
    let [truth, falsehood, other] =
        ["z + z = z", "z + z = s(z)", "odd(z)"].map(|it| goal(&mut set, it));
    let mut prover = Prover::new(&set, &[], Settings::default());
    let (Ok(Decision::Derived(yes)), Ok(Decision::Refuted(no))) =
        (prover.decide(&truth), prover.decide(&falsehood))
    else {
        panic!("both are decided");
    };
    let verdict = |goal: &Goal, holds, derivation| {
        verdict(&set, prover.store(), goal.claim(holds), derivation)
    };
    assert!(verdict(&falsehood, false, no.derivation()).is_ok());
    assert!(verdict(&falsehood, true, no.derivation()).is_err());
    for (goal, derivation) in [
        (&truth, no.derivation()),
        (&other, no.derivation()),
        (&truth, yes.derivation()),
    ] {
        assert!(matches!(
            verdict(goal, false, derivation),
            Err(Fault::BesideTheClaim)
        ));
    }
}

/// A true lemma about `p(a)` alone, whose premise asks the goal again.
fn with_circular_lemma() -> RuleSet {
    let rules = "sort x ::= a | b\njudgement p(x)\n\n--- (P)\np(x)\n";
    let lemmas = "lemma circle\n  reason \"It says nothing.\"\njudgement q(x)\n\np(x)\n--- (Q)\nq(x)\n\nq(a)\n--- needed\np(a)\n";
    super::from_files(&[("test.rules", rules), ("test.lemmas", lemmas)])
}

#[test]
fn a_bound_rests_on_earlier_refutations_and_closes_only_what_it_fits() {
    let mut set = with_circular_lemma();
    let [a, b] = ["p(a)", "p(b)"].map(|it| goal(&mut set, it));
    let bound = set.lemmas[0].bounds[0];
    let q = set.rule(bound).premises[0]
        .dependency()
        .unwrap()
        .0
        .judgement;
    let closed =
        |judgement, goal: &Goal| (Call::new(judgement, Mode(1), &goal.arguments), Vec::new());
    let by = |bound, calls| Refutation {
        calls,
        bound,
        ..Refutation::default()
    };
    let forgeries = [
        (&b, vec![by(Some(bound), vec![closed(b.judgement, &b)])]),
        (
            &a,
            vec![by(
                Some(bound),
                vec![closed(a.judgement, &a), closed(q, &a)],
            )],
        ),
        (
            &a,
            vec![
                by(Some(bound), vec![closed(a.judgement, &a)]),
                by(None, vec![closed(q, &a)]),
            ],
        ),
        (
            &a,
            vec![
                by(None, vec![closed(q, &a)]),
                by(Some(bound), vec![closed(a.judgement, &a)]),
            ],
        ),
        // A rule is no bound.
        (
            &a,
            vec![by(
                Some(set.judgement(q).rules[0]),
                vec![closed(a.judgement, &a)],
            )],
        ),
    ];
    for (goal, refutations) in forgeries {
        let mut derivation = StepList::default();
        derivation.refutations = refutations;
        derivation.orders = [bound, set.judgement(q).rules[0]]
            .map(|it| ((it, Mode(1)), vec![0]))
            .into();
        let verdict = verdict(&set, &set.store, goal.claim(false), &derivation);
        assert!(matches!(verdict, Err(Fault::Open(..))), "{verdict:?}");
    }
}

#[test]
fn a_form_of_the_hints_is_no_term() {
    let rules = "sort t ::= any\njudgement p(t)\n\n--- (P)\np(t)\n";
    let mut set =
        super::from_files(&[("test.rules", rules), ("test.hints", "sort h ::= hidden\n")]);
    let (honest, form) = (
        goal(&mut set, "p(1)"),
        set.signature.find_constructor("h ::= hidden").unwrap(),
    );
    let asked = Goal::of(honest.judgement, &[set.store.construct(form, &[])]);
    let mut prover = Prover::new(&set, &[], Settings::default());
    assert!(prover.prove(&honest).unwrap().is_some());
    assert!(
        prover
            .prove(&asked)
            .unwrap_err()
            .to_string()
            .contains("not of sort")
    );
}
