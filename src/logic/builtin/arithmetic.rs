//! Exact arithmetic, in which `∞` absorbs what is added to it.

use std::cmp::Ordering;

use num_rational::BigRational;
use num_traits::Zero;

use super::{Builtin, Call, Replied, Reply, Undecidable, holds};
use crate::logic::term::Number;

/// Keeps repeated squaring from filling the memory.
const MOST_BITS: u64 = 1 << 20;

pub(crate) static PLUS: Builtin = Builtin {
    name: "plus",
    arity: 3,
    modes: &[0b011, 0b110, 0b101],
    run: plus,
};

pub(crate) static BUILTINS: &[Builtin] = &[
    Builtin { ..PLUS },
    Builtin::function("minus", 3, |call| {
        match integers(call).and_then(|(x, y)| x.checked_sub(y)) {
            Some(difference) => {
                call.arguments[2] = call.store.integer(difference);
                holds(true)
            }
            None => combine(call, subtract),
        }
    }),
    Builtin::function("times", 3, |call| combine(call, multiply)),
    Builtin::function("divide", 3, |call| {
        combine(call, |x, y| Ok(ratio(x, y)?.map(Number::from)))
    }),
    Builtin::function("quotient", 3, |call| {
        combine(call, |x, y| {
            Ok(ratio(x, y)?.map(|ratio| ratio.floor().into()))
        })
    }),
    Builtin::function("remainder", 3, |call| combine(call, remainder)),
    Builtin::test("less", 2, |call| {
        holds(compare(call) == Some(Ordering::Less))
    }),
    Builtin::test("at-most", 2, |call| {
        holds(compare(call).is_some_and(Ordering::is_le))
    }),
    Builtin::test("greater", 2, |call| {
        holds(compare(call) == Some(Ordering::Greater))
    }),
    Builtin::test("at-least", 2, |call| {
        holds(compare(call).is_some_and(Ordering::is_ge))
    }),
    Builtin {
        name: "count-up",
        arity: 3,
        modes: &[0b110],
        run: |call| count(call, 1),
    },
    Builtin {
        name: "count-down",
        arity: 3,
        modes: &[0b110],
        run: |call| count(call, -1),
    },
];

type Computed = Result<Option<Number>, Undecidable>;

fn operands(call: &Call, left: usize, right: usize) -> Option<(Number, Number)> {
    call.store
        .as_number(call.arguments[left])
        .zip(call.store.as_number(call.arguments[right]))
}

/// The first two arguments, if they are machine integers.
fn integers(call: &Call) -> Option<(i64, i64)> {
    call.store
        .as_integer(call.arguments[0])
        .zip(call.store.as_integer(call.arguments[1]))
}

fn compare(call: &Call) -> Option<Ordering> {
    if let Some((left, right)) = integers(call) {
        return Some(left.cmp(&right));
    }
    operands(call, 0, 1).map(|(left, right)| left.cmp(&right))
}

fn combine(call: &mut Call, operation: fn(&Number, &Number) -> Computed) -> Replied {
    solve(call, [0, 1, 2], operation)
}

fn solve(
    call: &mut Call,
    [left, right, result]: [usize; 3],
    operation: fn(&Number, &Number) -> Computed,
) -> Replied {
    let Some((x, y)) = operands(call, left, right) else {
        return holds(false);
    };
    let Some(value) = operation(&x, &y)? else {
        return holds(false);
    };
    call.arguments[result] = call.store.number(value);
    holds(true)
}

fn plus(call: &mut Call) -> Replied {
    if let Some(sum) = integers(call)
        .filter(|_| call.given == 0b011)
        .and_then(|(x, y)| x.checked_add(y))
    {
        call.arguments[2] = call.store.integer(sum);
        return holds(true);
    }
    let unadd = |sum: &Number, part: &Number| match (sum, part) {
        (Number::Infinity, Number::Infinity) => {
            Err(Undecidable("any number added to ∞ makes ∞".to_owned()))
        }
        _ => subtract(sum, part),
    };
    match call.given {
        0b011 => solve(call, [0, 1, 2], add),
        0b110 => solve(call, [2, 1, 0], unadd),
        _ => solve(call, [2, 0, 1], unadd),
    }
}

/// Both values, if they are finite and small enough to work with.
fn finite(x: &Number, y: &Number) -> Result<Option<(BigRational, BigRational)>, Undecidable> {
    let values = x.finite().zip(y.finite());
    let bits = |value: &BigRational| value.numer().bits() + value.denom().bits();
    match &values {
        Some((x, y)) if bits(x) + bits(y) > MOST_BITS => Err(Undecidable(format!(
            "a number has grown past {MOST_BITS} bits"
        ))),
        _ => Ok(values),
    }
}

fn small(x: &Number, y: &Number, operation: fn(i64, i64) -> Option<i64>) -> Option<Number> {
    match (x, y) {
        (Number::Integer(x), Number::Integer(y)) => operation(*x, *y).map(Number::Integer),
        _ => None,
    }
}

fn add(x: &Number, y: &Number) -> Computed {
    match small(x, y, i64::checked_add) {
        None => Ok(Some(
            finite(x, y)?.map_or(Number::Infinity, |(x, y)| (x + y).into()),
        )),
        sum => Ok(sum),
    }
}

fn subtract(x: &Number, y: &Number) -> Computed {
    match small(x, y, i64::checked_sub) {
        None if *y == Number::Infinity => Ok(None),
        None => Ok(Some(
            finite(x, y)?.map_or(Number::Infinity, |(x, y)| (x - y).into()),
        )),
        difference => Ok(difference),
    }
}

fn multiply(x: &Number, y: &Number) -> Computed {
    match small(x, y, i64::checked_mul) {
        None => Ok(finite(x, y)?.map(|(x, y)| (x * y).into())),
        product => Ok(product),
    }
}

fn ratio(x: &Number, y: &Number) -> Result<Option<BigRational>, Undecidable> {
    Ok(finite(x, y)?
        .filter(|(_, y)| !y.is_zero())
        .map(|(x, y)| x / y))
}

fn remainder(x: &Number, y: &Number) -> Computed {
    let whole = ratio(x, y)?.map(|ratio| ratio.floor());
    Ok(finite(x, y)?
        .zip(whole)
        .map(|((x, y), whole)| (x - y * whole).into()))
}

/// The first position runs from the second to the third, both included.
fn count(call: &mut Call, step: i64) -> Replied {
    let bound = |position| call.store.as_integer(call.arguments[position]);
    let Some((from, to)) = bound(1).zip(bound(2)) else {
        let are_numbers = operands(call, 1, 2).is_some();
        return if are_numbers {
            Err(Undecidable(
                "counting needs bounds that are 64-bit integers".to_owned(),
            ))
        } else {
            holds(false)
        };
    };
    let next = i128::from(from) + i128::from(step) * call.nth as i128;
    if (next - i128::from(to)).signum() == i128::from(step) {
        return holds(false);
    }
    call.arguments[0] = call.store.integer(next as i64);
    Ok(Reply::More)
}
