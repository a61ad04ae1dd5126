//! The rules about exponents, inverses and the caller, on true claims and on false ones.

use super::Platform;
use super::caller::Caller;
use super::exponent::{Affine, Bit, Selector};
use super::inverse::is_negated_inverse;
use crate::trace::{Cell, Convention, Id, Op, Place, Program, Real, Shadow};

const WIDTH: u32 = 64;

fn prefix(position: u32) -> Affine {
    Affine::prefix(Bit { of: 0, position, width: WIDTH })
}

/// The choice among `choices` by what `index` makes of an exponent and of another input.
fn select(choices: &[Affine], index: impl Fn(&mut Program, Id, Id) -> Id) -> Option<Affine> {
    let mut program = Program::default();
    let [exponent, other] = [(); 2].map(|()| program.input(WIDTH, 0));
    let index = index(&mut program, exponent, other);
    let lowest = |id| (id == exponent).then_some(Bit { of: 0, position: 0, width: WIDTH });
    Affine::select(&Selector::of(&program, index, &lowest)?, &choices.iter().collect::<Vec<_>>())
}

#[test]
fn a_scan_gives_its_window_only_from_a_whole_table_in_order() {
    let table = |powers: &[i32]| -> Vec<_> {
        powers.iter().map(|&power| Affine::constant(power.into())).collect()
    };
    let window = |program: &mut Program, exponent, _| program.slice(exponent, 5, 2);
    assert_eq!(
        select(&table(&[0, 1, 2, 3]), window),
        Some(prefix(5).plus(&(-4).into(), &prefix(7)))
    );
    assert_eq!(select(&table(&[0, 1, 2, 4]), window), None);
    assert_eq!(select(&table(&[0, 1, 2]), window), None);
    assert_eq!(select(&table(&[0, 1, 2, 3]), |program, _, other| program.slice(other, 5, 2)), None);
    let rarely_wrong = |program: &mut Program, exponent, _| {
        let (index, rare) = (program.slice(exponent, 5, 2), program.constant(12345u32));
        let is_rare = program.make(Op::Equal(exponent, rare));
        program.make(Op::Xor(index, is_rare))
    };
    assert_eq!(select(&table(&[0, 1, 2, 3]), rarely_wrong), None);
}

#[test]
fn a_ladder_swaps_by_the_difference_of_two_bits() {
    // After bit 9 the pair is (k + that bit, k + 1 - that bit), for an even k.
    let bit = prefix(9).plus(&(-2).into(), &prefix(10));
    let pair = [
        prefix(9),
        prefix(9).plus(&(-2).into(), &bit).plus(&1.into(), &Affine::constant(1.into())),
    ];
    let by_both = |program: &mut Program, exponent, _| {
        let [last, next] = [9, 8].map(|position| program.slice(exponent, position, 1));
        program.make(Op::Xor(last, next))
    };
    // k + bit 8.
    let expected = prefix(8).plus(&(-1).into(), &prefix(9)).plus(&(-1).into(), &bit);
    assert_eq!(select(&pair, by_both), Some(expected));
    assert_eq!(select(&pair, |program, exponent, _| program.slice(exponent, 8, 1)), None);
}

#[test]
fn an_inverse_needs_all_of_newtons_steps() {
    let is_proved = |steps, bits| {
        let mut program = Program::default();
        let (word, [zero, two]) =
            (program.input(bits, 1), [0u8, 2].map(|value| program.constant(value)));
        let inverse = (0..steps).fold(word, |inverse, _| {
            let product = program.make(Op::Mul(word, inverse));
            let correction = program.make(Op::Sub(two, product));
            let next = program.make(Op::Mul(inverse, correction));
            program.slice(next, 0, bits)
        });
        let negated = program.make(Op::Sub(zero, inverse));
        assert!(!is_negated_inverse(&program, inverse, word, bits));
        is_negated_inverse(&program, negated, word, bits)
    };
    assert_eq!(
        [(5, 64), (4, 64), (4, 32), (3, 32)].map(|(steps, bits)| is_proved(steps, bits)),
        [true, false, true, false]
    );
}

/// A processor whose registers and memory are all zero.
struct Zeros;

impl Real for Zeros {
    fn read(&self, _: Place, bytes: &mut [u8]) {
        bytes.fill(0);
    }

    fn write(&mut self, _: Place, _: &[u8]) {}
}

#[test]
fn a_public_call_frees_only_its_own_and_restores_its_registers() {
    const STACK_POINTER: u64 = 1 << 30;
    let (arguments, kept, scratch) = (vec![0], vec![(1, 8)], Vec::new());
    let convention =
        Convention { word_len: 8, arguments, kept, scratch, link: Some(2), red_zone: 0 };
    let (constants, detected, allocator, roles) = Default::default();
    let platform = Platform { convention, constants, detected, allocator, roles };
    let shadow = &mut Shadow::default();
    let mut caller = Caller::new(platform.into());
    let [argument, dropped, own] = [1 << 16, 2 << 16, 3 << 16];
    caller.allocate(argument..argument + 8, true, shadow);
    caller.allocate(dropped..dropped + 8, true, shadow);
    assert_eq!(caller.free(dropped), Ok(()));

    caller.enter(4, STACK_POINTER, shadow, &Zeros);
    caller.allocate(own..own + 8, true, shadow);
    let allowed = |caller: &mut Caller, start| {
        [false, true].map(|is_write| caller.touch(start, 8, is_write).is_ok())
    };
    assert_eq!(allowed(&mut caller, argument), [true, false]);
    assert_eq!(allowed(&mut caller, dropped), [false; 2]);
    assert_eq!(allowed(&mut caller, own), [true; 2]);
    assert_eq!(allowed(&mut caller, own + 1), [false; 2]);
    assert_eq!(caller.free(own), Ok(()));
    assert_eq!(allowed(&mut caller, own), [false; 2]);
    assert!(caller.free(argument).is_err());
    assert_eq!(caller.advance(4, STACK_POINTER, shadow, &Zeros), Ok(()));

    caller.enter(4, STACK_POINTER, shadow, &Zeros);
    shadow.fill(Place::Register(1, 0), 8, Cell::Public(0));
    assert!(caller.advance(4, STACK_POINTER, shadow, &Zeros).is_err());
}
