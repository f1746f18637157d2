//! Hashes that stand for states.

/// A 128-bit hash of a sequence of words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest(pub u128);

impl Default for Digest {
    fn default() -> Self {
        Self::START
    }
}

impl Digest {
    pub(crate) const START: Self = Self(0x243f_6a88_85a3_08d3_1319_8a2e_0370_7344);

    pub fn with(self, word: u64) -> Self {
        const ODD: u128 = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835;
        let mut state = self.0 ^ u128::from(word);
        for _ in 0..3 {
            state = state.wrapping_mul(ODD).wrapping_add(1);
            state ^= state >> 61;
        }
        Self(state)
    }

    pub fn and(self, other: Self) -> Self {
        self.with(other.0 as u64).with((other.0 >> 64) as u64)
    }

    pub fn word(self) -> u64 {
        self.0 as u64
    }
}
