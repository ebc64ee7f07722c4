//! The vector paths, and the run-time choice between them.

#![allow(unsafe_code)]

#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

/// Bytes in a vector. Every path has the same width, so all share one data layout.
pub(crate) const LINE: usize = 64;

/// A vector in memory.
pub(crate) type Line = [u8; LINE];

/// The name of a vector path, whether or not this CPU has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SimdKind {
    /// AVX-512 F and BW, on x86-64.
    Avx512,
    /// AVX2, on x86-64.
    Avx2,
    /// NEON, on 64-bit ARM.
    Neon,
    /// Plain 64-bit integers, on any CPU.
    Portable,
}

impl SimdKind {
    /// The name that `--simd` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Neon => "neon",
            Self::Portable => "portable",
        }
    }

    fn is_supported(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512bw")
                    && Self::Avx2.is_supported()
            }
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => {
                is_x86_feature_detected!("avx2")
                    && is_x86_feature_detected!("popcnt")
                    && is_x86_feature_detected!("bmi1")
                    && is_x86_feature_detected!("bmi2")
            }
            #[cfg(target_arch = "aarch64")]
            Self::Neon => std::arch::is_aarch64_feature_detected!("neon"),
            Self::Portable => true,
            _ => false,
        }
    }
}

/// Proof that this CPU supports a vector path. AVX-512 means the F and BW subsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(SimdKind);

impl Simd {
    /// The path of that name, if this CPU has it.
    pub fn new(kind: SimdKind) -> Option<Self> {
        kind.is_supported().then_some(Self(kind))
    }

    /// Every path that this CPU has, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        use SimdKind::{Avx2, Avx512, Neon, Portable};
        [Avx512, Avx2, Neon, Portable]
            .into_iter()
            .filter_map(Self::new)
    }

    /// The fastest path that this CPU has.
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self(SimdKind::Portable))
    }

    /// Which path this is.
    pub fn kind(self) -> SimdKind {
        self.0
    }

    #[inline]
    pub(crate) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `self` exists only if the CPU has these features.
            SimdKind::Avx512 => unsafe { x86::run_avx512(kernel) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            SimdKind::Avx2 => unsafe { x86::run_avx2(kernel) },
            #[cfg(target_arch = "aarch64")]
            // SAFETY: as above.
            SimdKind::Neon => unsafe { neon::run(kernel) },
            _ => portable::run(kernel),
        }
    }
}

impl Default for Simd {
    fn default() -> Self {
        Self::best()
    }
}

/// Asks the CPU to bring `items[index]` into its cache, if there is such an item.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let _address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, and it accepts any address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}

/// An algorithm written once for all paths.
///
/// `run`, and all that it calls with a `V`, must be `#[inline(always)]` and free of closures:
/// only code inlined into a path's entry point is compiled with that path's instructions.
pub(crate) trait Kernel {
    type Output;
    fn run<V: Vector>(self) -> Self::Output;
}

/// 512 bits. The implementing types are private, so only [`Simd::run`] can choose one.
pub(crate) trait Vector: Copy {
    /// How many thirty-seconds of the registers one vector takes.
    const REGISTER_SHARE: usize;

    fn splat(byte: u8) -> Self;
    fn load(line: &Line) -> Self;
    fn store(self, line: &mut Line);
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// `self & !other`.
    fn without(self, other: Self) -> Self;
    /// Shifts each 64-bit lane.
    fn shift_left(self, bits: u32) -> Self;
    /// Shifts each 64-bit lane.
    fn shift_right(self, bits: u32) -> Self;
    fn is_zero(self) -> bool;
    /// Bit `i` of the result tells whether byte `i` is not zero.
    fn nonzero_bytes(self) -> u64;
    /// Maps each ASCII letter, in either case, to `table[letter & 31]`, and bytes below 64 to zero.
    fn translate_letters(self, table: &[u8; 32]) -> Self;
    fn reverse_bytes(self) -> Self;
}

#[cfg(test)]
mod tests {
    use super::*;

    struct EveryOperation(Line, Line, [u8; 32]);

    impl Kernel for EveryOperation {
        type Output = (Vec<Line>, bool, u64);

        #[inline(always)]
        fn run<V: Vector>(self) -> Self::Output {
            let (a, b) = (V::load(&self.0), V::load(&self.1));
            let results = [
                a.and(b),
                a.or(b),
                a.xor(b),
                a.without(b),
                a.shift_left(4),
                a.shift_right(1),
                a.reverse_bytes(),
                a.and(V::splat(127)).translate_letters(&self.2),
            ];
            let mut lines = vec![[0; LINE]; results.len()];
            for (result, line) in results.into_iter().zip(&mut lines) {
                result.store(line);
            }
            (lines, b.is_zero(), b.nonzero_bytes())
        }
    }

    #[test]
    #[cfg(target_arch = "aarch64")]
    fn the_neon_path_is_there_on_arm() {
        assert_eq!(Simd::best().kind(), SimdKind::Neon);
    }

    #[test]
    fn every_path_computes_what_the_portable_one_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..500 {
            let a: Line = std::array::from_fn(|_| random.u8(..));
            let mut b = [0; LINE];
            for _ in 0..round % 5 * (round % 7) {
                b[random.usize(..LINE)] = random.u8(..);
            }
            let table = std::array::from_fn(|_| random.u8(..));
            let expected = portable::run(EveryOperation(a, b, table));
            for simd in Simd::available() {
                assert_eq!(simd.run(EveryOperation(a, b, table)), expected, "{simd:?}");
            }
        }
    }
}
