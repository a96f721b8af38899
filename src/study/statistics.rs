//! Means, medians and intervals.

/// Resamples behind an interval.
const RESAMPLES: usize = 1000;

/// A figure as it is reported: to so many decimal places.
pub fn rounded(value: f64, places: i32) -> f64 {
    // Adding zero turns the negative zero of an empty sum into zero.
    (value * 10f64.powi(places)).round() / 10f64.powi(places) + 0.0
}

pub fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f64::max(count, 1.0)
}

/// A quotient, and the range in which 95% of its values lie when the benchmarks are drawn again with replacement.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Ratio {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Ratio {
    /// `parts` gives the dividend and the divisor for a sample. There is no ratio if the divisor is zero.
    pub fn of<T: Copy>(benchmarks: &[T], parts: impl Fn(&[T]) -> (f64, f64)) -> Option<Ratio> {
        let quotient = |sample: &[T]| Some(parts(sample)).filter(|parts| parts.1 > 0.0).map(|(a, b)| rounded(a / b, 3));
        let value = quotient(benchmarks)?;
        let mut random = fastrand::Rng::with_seed(0);
        let resample =
            |_| quotient(&Vec::from_iter(benchmarks.iter().map(|_| benchmarks[random.usize(..benchmarks.len())])));
        let mut values: Vec<f64> = (0..RESAMPLES).filter_map(resample).collect();
        values.sort_by(f64::total_cmp);
        let tail = values.len() / 40;
        Some(Ratio { value, low: *values.get(tail)?, high: values[values.len() - 1 - tail] })
    }
}

impl std::fmt::Display for Ratio {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{:.2} ({:.2} to {:.2})", self.value, self.low, self.high)
    }
}

/// The median distance from the median.
pub fn median_absolute_deviation(values: &[f64]) -> f64 {
    let centre = median(values.to_vec());
    median(values.iter().map(|value| (value - centre).abs()).collect())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    if values.is_empty() { 0.0 } else { values[(values.len() - 1) / 2].midpoint(values[values.len() / 2]) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deviation_ignores_an_outlier() {
        assert_eq!(median_absolute_deviation(&[1.0, 1.0, 2.0, 2.0, 4.0, 6.0, 900.0]), 1.0);
        assert_eq!(median_absolute_deviation(&[10.0, 1.0, 4.0, 2.0]), 1.5);
    }

    #[test]
    fn an_interval_shows_that_one_benchmark_decides() {
        let ratio = |times: &[f64]| Ratio::of(times, |sample| (sample.iter().sum(), sample.len() as f64));
        assert_eq!(ratio(&[2.0; 5]), Some(Ratio { value: 2.0, low: 2.0, high: 2.0 }));
        let skewed = ratio(&[1.0, 1.0, 1.0, 1.0, 11.0]).unwrap();
        assert!(skewed.value == 3.0 && skewed.low == 1.0 && skewed.high >= 5.0, "{skewed}");
        assert_eq!(ratio(&[]), None);
    }
}
