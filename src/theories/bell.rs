//! Bell numbers, which count the arrangements of a set of variables.

use std::f64::consts::LN_10;

/// From here on the asymptotic formula is right to four decimals.
const SUMMED_UP_TO: u64 = 5000;

/// The decimal logarithm of the number of partitions of `count` things.
pub fn log10_bell(count: u64) -> f64 {
    match count {
        0 | 1 => 0.0,
        2..=SUMMED_UP_TO => dobinski(count as f64) / LN_10,
        _ => moser_wyman(count as f64) / LN_10,
    }
}

/// The natural logarithm of the sum of `k^n / k!` over all `k`, divided by `e`.
fn dobinski(n: f64) -> f64 {
    let (mut sum, mut factorial) = (0.0_f64, 0.0);
    for k in (2u32..).map(f64::from) {
        factorial += k.ln();
        let term = n * k.ln() - factorial;
        // The terms rise and then fall, so once one is negligible the rest are.
        if term < sum - 40.0 {
            break;
        }
        sum = sum.max(term) + (-(sum - term).abs()).exp().ln_1p();
    }
    sum - 1.0
}

/// The leading term of Moser and Wyman's expansion, in which `r * e^r = n`.
fn moser_wyman(n: f64) -> f64 {
    let r = (0..40).fold(n.ln(), |r, _| (n / r).ln());
    n * (r + 1.0 / r - 1.0) - 1.0 - (1.0 + r).ln() / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_values_are_met() {
        for (count, bell) in [(0, 1.0), (2, 2.0), (5, 52.0), (10, 115_975.0), (20, 51_724_158_235_372.0_f64)] {
            assert!((log10_bell(count) - bell.log10()).abs() < 1e-9, "{count}");
        }
    }

    #[test]
    fn the_two_formulas_meet() {
        let n = SUMMED_UP_TO as f64;
        assert!((dobinski(n) - moser_wyman(n)).abs() / LN_10 < 1e-4);
        assert!(log10_bell(u64::MAX).is_finite());
    }
}
