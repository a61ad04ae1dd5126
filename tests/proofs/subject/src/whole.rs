//! The program under proof for a whole exponentiation. It uses only ctpow's public API.

use crate::ctpow_landmark;
use alloc::{boxed::Box, vec, vec::Vec};
use core::mem::{ManuallyDrop, MaybeUninit};
use core::{hint::black_box, slice};
use ctpow::crypto_bigint::{U64, U512, Uint, UintRef, Word};
use ctpow::{Backend, Error, Modulus};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Pow,
    Ladder,
    /// `pow(&x, &x)`.
    PowOfItself,
    /// All the lanes share one modulus.
    Batch,
    /// The same with exponents of 64 bits, for which `Avx2` chooses otherwise.
    ShortBatch,
    Each,
    /// Some lanes borrow the same modulus, as `Request::modulus_of` says.
    SharedEach,
    BoxedPow,
    /// With two moduli, it makes the call of the engine that RSA signing makes.
    BoxedEach,
    /// The same, into an `out` of too high a precision.
    BoxedEachIntoWider,
}

impl Call {
    const ALL: [Self; 10] = [
        Self::Pow,
        Self::Ladder,
        Self::PowOfItself,
        Self::Batch,
        Self::ShortBatch,
        Self::Each,
        Self::SharedEach,
        Self::BoxedPow,
        Self::BoxedEach,
        Self::BoxedEachIntoWider,
    ];

    pub fn name(self) -> &'static str {
        [
            "pow",
            "pow_ladder",
            "pow of itself",
            "pow_batch",
            "short pow_batch",
            "pow_each",
            "shared pow_each",
            "boxed pow",
            "boxed pow_each",
            "boxed pow_each into wider",
        ][self as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// Set-up is by `with_backend` if there is one, and otherwise by `new`.
    pub backend: Option<Backend>,
    pub call: Call,
    /// The width of the moduli and the bases, and of the exponents unless they are short.
    pub bits: u16,
    /// The number of exponentiations.
    pub count: u8,
    /// So many further pairs of words lie on the stack above the calls. It is below 8.
    pub padding: u8,
}

impl Request {
    const START: [u8; 4] = [0xfe, 0xff, 0xff, 0xff];

    pub fn to_bytes(self) -> Vec<u8> {
        let backend = self.backend.map_or(u8::MAX, |backend| backend as u8);
        let fields = [backend, self.call as u8, self.count, self.padding];
        [&Self::START[..], &fields, &self.bits.to_le_bytes()].concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let &[backend, call, count, padding, low, high] =
            bytes.strip_prefix(&Self::START)?.first_chunk()?;
        Some(Self {
            backend: Backend::available().find(|&each| each as u8 == backend),
            call: Call::ALL[usize::from(call)],
            bits: u16::from_le_bytes([low, high]),
            count,
            padding,
        })
    }

    /// Which modulus an exponentiation has, in the order of set-up.
    pub fn modulus_of(self, index: usize) -> usize {
        match self.call {
            Call::Each | Call::BoxedEach | Call::BoxedEachIntoWider => index,
            // A lane is like its neighbour, like an earlier lane, or like none.
            Call::SharedEach => [0, 0, 1, 0, 2, 2, 1, 3][index],
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Landmark {
    Start,
    /// The prover fills these three.
    Modulus,
    Base,
    Exponent,
    /// These bytes may hold anything.
    Unknown,
    /// The next public call may write these bytes.
    Output,
    /// The next call is a public one.
    Ready,
    /// Set-up has returned an error.
    Refused,
    /// It has returned every modulus.
    SetUp,
    /// Result i belongs to base i and exponent i.
    Result,
    End,
}

impl Landmark {
    pub const ALL: [Self; 11] = [
        Self::Start,
        Self::Modulus,
        Self::Base,
        Self::Exponent,
        Self::Unknown,
        Self::Output,
        Self::Ready,
        Self::Refused,
        Self::SetUp,
        Self::Result,
        Self::End,
    ];

    fn announce(self) {
        self.point_at::<u8>(&mut []);
    }

    fn point_at<T>(self, values: &mut [T]) {
        ctpow_landmark(self as usize, values.as_mut_ptr().cast(), size_of_val(values));
    }

    fn point_at_words(self, number: &mut impl AsMut<UintRef>) {
        self.point_at(number.as_mut().as_mut_words());
    }

    fn inputs<T: AsMut<UintRef> + Clone>(self, zero: T, count: u8) -> Vec<T> {
        let mut numbers = vec![zero; count.into()];
        numbers.iter_mut().for_each(|number| self.point_at_words(number));
        numbers
    }
}

/// Lets ctpow detect all that it wants to know of the processor, which it then remembers.
pub fn detect_processor() {
    for backend in Backend::available() {
        let modulus = Modulus::with_backend(&U512::ONE, backend).expect("it is available");
        black_box(modulus.pow_batch(&[U512::ONE; 4], &[U64::ONE; 4], &mut [U512::ONE; 4]))
            .expect("the lengths agree");
    }
}

pub fn perform(request: Request) {
    const fn len(bits: u32) -> usize {
        (bits / Word::BITS) as usize
    }
    let run = match (request.call, request.bits) {
        #[cfg(target_has_atomic = "ptr")]
        (Call::BoxedPow | Call::BoxedEach | Call::BoxedEachIntoWider, _) => boxed,
        (_, 256) => fixed::<{ len(256) }>,
        (_, 512) => fixed::<{ len(512) }>,
        (_, 1024) => fixed::<{ len(1024) }>,
        (_, 2048) => fixed::<{ len(2048) }>,
        (_, 3072) => fixed::<{ len(3072) }>,
        (_, 4096) => fixed::<{ len(4096) }>,
        _ => return,
    };
    #[inline(never)]
    fn below<const PAIRS: usize>(run: Run, request: Request) -> Result<(), Error> {
        // Zeroing it could take a call, and with that more saved registers in some of these frames.
        let padding = MaybeUninit::<[[usize; 2]; PAIRS]>::uninit();
        let outcome = black_box(run)(request);
        black_box(&padding);
        outcome
    }
    let padded = [
        below::<1>, below::<2>, below::<3>, below::<4>, below::<5>, below::<6>, below::<7>,
        below::<8>,
    ];
    // The first call also detects the processor's timing mode.
    black_box(Modulus::new(&U64::ONE).is_ok());
    Landmark::Start.announce();
    if padded[usize::from(request.padding)](run, request).is_err() {
        Landmark::Refused.announce();
    }
    Landmark::End.announce();
}

/// Its error is that of set-up.
type Run = fn(Request) -> Result<(), Error>;

/// The prover hides the stack and the registers from the call, so all that it borrows must be on the heap.
#[inline(never)]
fn call_publicly(mut call: Box<dyn FnMut() + '_>) {
    let call = black_box(&mut *call);
    Landmark::Ready.announce();
    call();
    // A jump in place of the call would not come back here.
    black_box(());
}

fn set_up<I: AsMut<UintRef> + Clone, M>(
    request: Request,
    zero: &I,
    new: impl Fn(&I) -> Result<M, Error> + Copy,
    with_backend: impl Fn(&I, Backend) -> Result<M, Error> + Copy,
) -> Result<Vec<M>, Error> {
    let last = (0..request.count.into()).map(|index| request.modulus_of(index)).max().unwrap_or(0);
    // The prover does not follow what `realloc` moves.
    let mut moduli = Vec::with_capacity(last + 1);
    for _ in 0..=last {
        let mut integer = Landmark::Modulus.inputs(zero.clone(), 1);
        let mut returned = Box::new(ManuallyDrop::new(None));
        Landmark::Output.point_at(slice::from_mut(&mut *returned));
        let (argument, out) = (&integer[0], &mut *returned);
        call_publicly(Box::new(move || {
            let outcome = match request.backend {
                Some(backend) => with_backend(argument, backend),
                None => new(argument),
            };
            *out = ManuallyDrop::new(Some(outcome));
        }));
        moduli.push(returned.take().expect("the call was made")?);
        // A caller may move the modulus, and drop the integer.
        Landmark::Unknown.point_at(slice::from_mut(&mut *returned));
        Landmark::Unknown.point_at_words(&mut integer[0]);
    }
    Landmark::SetUp.announce();
    Ok(moduli)
}

/// `call` is given `results` to overwrite, with any values in them.
fn answer<T: AsMut<UintRef>>(
    mut results: Vec<T>,
    call: impl Fn(&mut [T]) -> Result<(), Error>,
) -> Result<(), Error> {
    Landmark::Output.point_at(&mut results);
    for result in &mut results {
        Landmark::Output.point_at_words(result);
        Landmark::Unknown.point_at_words(result);
    }
    let out = &mut results[..];
    call_publicly(Box::new(move || call(out).expect("the lengths agree")));
    results.iter_mut().for_each(|result| Landmark::Result.point_at_words(result));
    Ok(())
}

fn only<T>(out: &mut [T], result: T) -> Result<(), Error> {
    out[0] = result;
    Ok(())
}

fn fixed<const LIMBS: usize>(request: Request) -> Result<(), Error> {
    let (Request { call, count, .. }, zero) = (request, Uint::<LIMBS>::ZERO);
    let moduli = &set_up(request, &zero, Modulus::new, Modulus::with_backend)?[..];
    let (bases, results) = (&Landmark::Base.inputs(zero, count)[..], vec![zero; count.into()]);
    let (modulus, base) = (&moduli[0], &bases[0]);
    if call == Call::ShortBatch {
        let exponents = &Landmark::Exponent.inputs(U64::ZERO, count)[..];
        return answer(results, move |out| modulus.pow_batch(bases, exponents, out));
    }
    let exponents =
        if call == Call::PowOfItself { bases } else { &Landmark::Exponent.inputs(zero, count)[..] };
    let exponent = &exponents[0];
    match call {
        Call::Ladder => answer(results, move |out| only(out, modulus.pow_ladder(base, exponent))),
        Call::Batch => answer(results, move |out| modulus.pow_batch(bases, exponents, out)),
        Call::Each => answer(results, move |out| Modulus::pow_each(moduli, bases, exponents, out)),
        Call::SharedEach => {
            let borrowed = (0..bases.len()).map(|index| &moduli[request.modulus_of(index)]);
            let borrowed = &borrowed.collect::<Vec<_>>()[..];
            answer(results, move |out| Modulus::pow_each(borrowed, bases, exponents, out))
        }
        _ => answer(results, move |out| only(out, modulus.pow(base, exponent))),
    }
}

#[cfg(target_has_atomic = "ptr")]
fn boxed(request: Request) -> Result<(), Error> {
    use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    let zero = BoxedUint::zero_with_precision(request.bits.into());
    let moduli = &set_up(request, &zero, BoxedModulus::new, BoxedModulus::with_backend)?[..];
    let bases = &Landmark::Base.inputs(zero.clone(), request.count)[..];
    let exponents = &Landmark::Exponent.inputs(zero.clone(), request.count)[..];
    if request.call == Call::BoxedPow {
        return answer(vec![zero], move |out| only(out, moduli[0].pow(&bases[0], &exponents[0])));
    }
    // A result of the right precision is overwritten, and any other is replaced.
    let other = if request.call == Call::BoxedEach { 1 } else { 2 * request.bits };
    let results = vec![zero, BoxedUint::zero_with_precision(other.into())];
    answer(results, move |out| BoxedModulus::pow_each(moduli, bases, exponents, out))
}
