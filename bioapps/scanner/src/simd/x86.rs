//! The AVX-512 and AVX2 paths.
//!
//! Each vector type is named only by its entry point, which enables its instructions. So its
//! methods run only on a CPU that has them: the SAFETY comments call this "the entry point's proof".

use std::arch::x86_64::*;

use super::{Kernel, Line, Vector};

#[target_feature(enable = "avx512f,avx512bw,popcnt,bmi1,bmi2")]
pub(super) fn run_avx512<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx512>()
}

#[target_feature(enable = "avx2,popcnt,bmi1,bmi2")]
pub(super) fn run_avx2<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx2>()
}

const REVERSED_INDEXES: [u8; 16] = [15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0];

/// Sixteen bytes of `table`, from `offset`.
#[inline(always)]
fn load_16(table: &[u8], offset: usize) -> __m128i {
    // SAFETY: the slice has 16 bytes, and every x86-64 CPU has SSE2.
    unsafe { _mm_loadu_si128(table[offset..offset + 16].as_ptr().cast()) }
}

#[derive(Clone, Copy)]
struct Avx512(__m512i);

impl Vector for Avx512 {
    const REGISTER_SHARE: usize = 1;

    #[inline(always)]
    fn splat(byte: u8) -> Self {
        // SAFETY: the entry point's proof.
        Self(unsafe { _mm512_set1_epi8(byte as i8) })
    }

    #[inline(always)]
    fn load(line: &Line) -> Self {
        // SAFETY: the entry point's proof; a line has 64 bytes.
        Self(unsafe { _mm512_loadu_si512(line.as_ptr().cast()) })
    }

    #[inline(always)]
    fn store(self, line: &mut Line) {
        // SAFETY: the entry point's proof; a line has 64 bytes.
        unsafe { _mm512_storeu_si512(line.as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: the entry point's proof.
        Self(unsafe { _mm512_and_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        // SAFETY: the entry point's proof.
        Self(unsafe { _mm512_or_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: the entry point's proof.
        Self(unsafe { _mm512_xor_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn without(self, other: Self) -> Self {
        // SAFETY: the entry point's proof.
        Self(unsafe { _mm512_andnot_si512(other.0, self.0) })
    }

    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        // SAFETY: the entry point's proof.
        Self(unsafe { _mm512_sll_epi64(self.0, _mm_cvtsi32_si128(bits as i32)) })
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        // SAFETY: the entry point's proof.
        Self(unsafe { _mm512_srl_epi64(self.0, _mm_cvtsi32_si128(bits as i32)) })
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self.nonzero_bytes() == 0
    }

    #[inline(always)]
    fn nonzero_bytes(self) -> u64 {
        // SAFETY: the entry point's proof.
        unsafe { _mm512_test_epi8_mask(self.0, self.0) }
    }

    #[inline(always)]
    fn translate_letters(self, table: &[u8; 32]) -> Self {
        let in_upper_half = self.and(Self::splat(16)).nonzero_bytes();
        let is_letter = self.and(Self::splat(64)).nonzero_bytes();
        // SAFETY: the entry point's proof.
        Self(unsafe {
            let lower = _mm512_shuffle_epi8(_mm512_broadcast_i32x4(load_16(table, 0)), self.0);
            let upper = _mm512_shuffle_epi8(_mm512_broadcast_i32x4(load_16(table, 16)), self.0);
            _mm512_maskz_mov_epi8(
                is_letter,
                _mm512_mask_blend_epi8(in_upper_half, lower, upper),
            )
        })
    }

    #[inline(always)]
    fn reverse_bytes(self) -> Self {
        // SAFETY: the entry point's proof.
        Self(unsafe {
            let indexes = _mm512_broadcast_i32x4(load_16(&REVERSED_INDEXES, 0));
            let within_lanes = _mm512_shuffle_epi8(self.0, indexes);
            _mm512_shuffle_i64x2::<0b00_01_10_11>(within_lanes, within_lanes)
        })
    }
}

#[derive(Clone, Copy)]
struct Avx2(__m256i, __m256i);

impl Avx2 {
    #[inline(always)]
    fn translate_half(letters: __m256i, table: &[u8; 32]) -> __m256i {
        // SAFETY: the entry point's proof.
        unsafe {
            let lower =
                _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load_16(table, 0)), letters);
            let upper =
                _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load_16(table, 16)), letters);
            // The blend reads bit 7, so bit 4 moves there.
            let entry = _mm256_blendv_epi8(lower, upper, _mm256_slli_epi16::<3>(letters));
            _mm256_and_si256(entry, _mm256_cmpgt_epi8(letters, _mm256_set1_epi8(63)))
        }
    }

    #[inline(always)]
    fn reverse_half(bytes: __m256i) -> __m256i {
        // SAFETY: the entry point's proof.
        unsafe {
            let indexes = _mm256_broadcastsi128_si256(load_16(&REVERSED_INDEXES, 0));
            _mm256_permute4x64_epi64::<0b01_00_11_10>(_mm256_shuffle_epi8(bytes, indexes))
        }
    }

    #[inline(always)]
    fn zero_bytes_of_half(bytes: __m256i) -> u64 {
        // SAFETY: the entry point's proof.
        let mask =
            unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_setzero_si256())) };
        u64::from(mask as u32)
    }
}

impl Vector for Avx2 {
    const REGISTER_SHARE: usize = 4;

    #[inline(always)]
    fn splat(byte: u8) -> Self {
        // SAFETY: the entry point's proof.
        let half = unsafe { _mm256_set1_epi8(byte as i8) };
        Self(half, half)
    }

    #[inline(always)]
    fn load(line: &Line) -> Self {
        let halves: *const __m256i = line.as_ptr().cast();
        // SAFETY: the entry point's proof; a line has two halves of 32 bytes.
        unsafe {
            Self(
                _mm256_loadu_si256(halves),
                _mm256_loadu_si256(halves.add(1)),
            )
        }
    }

    #[inline(always)]
    fn store(self, line: &mut Line) {
        let halves: *mut __m256i = line.as_mut_ptr().cast();
        // SAFETY: the entry point's proof; a line has two halves of 32 bytes.
        unsafe {
            _mm256_storeu_si256(halves, self.0);
            _mm256_storeu_si256(halves.add(1), self.1);
        }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: the entry point's proof.
        unsafe {
            Self(
                _mm256_and_si256(self.0, other.0),
                _mm256_and_si256(self.1, other.1),
            )
        }
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        // SAFETY: the entry point's proof.
        unsafe {
            Self(
                _mm256_or_si256(self.0, other.0),
                _mm256_or_si256(self.1, other.1),
            )
        }
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: the entry point's proof.
        unsafe {
            Self(
                _mm256_xor_si256(self.0, other.0),
                _mm256_xor_si256(self.1, other.1),
            )
        }
    }

    #[inline(always)]
    fn without(self, other: Self) -> Self {
        // SAFETY: the entry point's proof.
        unsafe {
            Self(
                _mm256_andnot_si256(other.0, self.0),
                _mm256_andnot_si256(other.1, self.1),
            )
        }
    }

    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        // SAFETY: the entry point's proof.
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            Self(
                _mm256_sll_epi64(self.0, count),
                _mm256_sll_epi64(self.1, count),
            )
        }
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        // SAFETY: the entry point's proof.
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            Self(
                _mm256_srl_epi64(self.0, count),
                _mm256_srl_epi64(self.1, count),
            )
        }
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        // SAFETY: the entry point's proof.
        unsafe {
            let either = _mm256_or_si256(self.0, self.1);
            _mm256_testz_si256(either, either) != 0
        }
    }

    #[inline(always)]
    fn nonzero_bytes(self) -> u64 {
        !(Self::zero_bytes_of_half(self.0) | Self::zero_bytes_of_half(self.1) << 32)
    }

    #[inline(always)]
    fn translate_letters(self, table: &[u8; 32]) -> Self {
        Self(
            Self::translate_half(self.0, table),
            Self::translate_half(self.1, table),
        )
    }

    #[inline(always)]
    fn reverse_bytes(self) -> Self {
        Self(Self::reverse_half(self.1), Self::reverse_half(self.0))
    }
}
