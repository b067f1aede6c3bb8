//! The greatest common divisor.

/// Zero if all the numbers are, or if there are none.
pub fn common_divisor<N: Into<u64>>(numbers: impl IntoIterator<Item = N>) -> u64 {
    numbers.into_iter().fold(0, |divisor, number| of_two(divisor, number.into()))
}

fn of_two(first: u64, second: u64) -> u64 {
    if second == 0 { first } else { of_two(second, first % second) }
}
