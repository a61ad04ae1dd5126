//! Products and Montgomery reduction with `mulx` and the two carry chains of `adcx` and `adox`.

mod passes;
mod strip;

use crate::backend::words::{self, Multiplier};
use crate::backend::{Constants, Job};
use crate::limbs::Word;

cpufeatures::new!(cpuid_adx, "adx", "bmi2");

/// Proof that the processor has ADX and BMI2.
#[derive(Clone, Copy)]
pub struct Adx(());

impl Adx {
    pub fn detect() -> Option<Self> {
        let detected = cpuid_adx::get();
        #[cfg(ctpow_check)]
        let detected = crate::backend::hook::ctpow_detect(crate::Backend::Adx, detected);
        detected.then_some(Self(()))
    }

    pub fn run(self, constants: &Constants<'_>, state: &mut [Word], job: Job<'_>) {
        let run = match constants.modulus.len() {
            4 => words::run::<Self, 4>,
            5 => words::run::<Self, 5>,
            6 => words::run::<Self, 6>,
            7 => words::run::<Self, 7>,
            8 => words::run::<Self, 8>,
            16 => words::run::<Self, 16>,
            _ => words::run::<Self, 0>,
        };
        run(self, constants, state, job);
    }
}

/// Calls `strip::$step` at each `$start` in `0..$len`: eight words wide, then once for the rest.
macro_rules! in_strips {
    ($len:expr, |$start:ident| $step:ident $arguments:tt) => {
        let mut $start = 0;
        while $start + 8 <= $len {
            strip::$step::<8> $arguments;
            $start += 8;
        }
        match $len % 8 {
            1 => strip::$step::<1> $arguments,
            2 => strip::$step::<2> $arguments,
            3 => strip::$step::<3> $arguments,
            4 => strip::$step::<4> $arguments,
            5 => strip::$step::<5> $arguments,
            6 => strip::$step::<6> $arguments,
            7 => strip::$step::<7> $arguments,
            _ => {}
        }
    };
}

impl Multiplier for Adx {
    const IN_REGISTERS: bool = false;

    #[inline(always)]
    fn mul<const LEN: usize>(self, wide: &mut [Word], a: &[Word], b: &[Word]) {
        wide[..a.len()].fill(0);
        in_strips!(b.len(), |start| mul(self, &mut wide[start..], a, &b[start..]));
    }

    #[inline(always)]
    fn square<const LEN: usize>(self, wide: &mut [Word], a: &[Word]) {
        wide[..a.len()].fill(0);
        in_strips!(a.len(), |start| cross_products(self, &mut wide[2 * start..], &a[start..]));
        passes::double_and_add_squares::<LEN>(self, wide, a);
    }

    #[inline(always)]
    fn reduce<const LEN: usize>(self, out: &mut [Word], wide: &mut [Word], modulus: &[Word], neg_inverse: Word) {
        if matches!(LEN, 1..=8) {
            return strip::reduce_whole::<LEN>(self, out, wide, modulus, neg_inverse);
        }
        in_strips!(modulus.len(), |start| reduce(self, &mut wide[start..], modulus, neg_inverse));
        passes::add_halves::<LEN>(self, out, wide, modulus);
    }
}
