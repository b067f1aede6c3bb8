//! An order of byte strings in which each is like those just before it. Gzip only finds repeats within 32 kB.

/// So many of the last bytes count as in reach.
const WINDOW: usize = 28_000;
/// A phrase is eight bytes, and is known by so many bits of its hash. One in two is sampled.
const PHRASE_BITS: u32 = 21;
/// A phrase that more strings have is nearly always in reach, and tells nothing.
const MAX_HOLDERS: usize = 200;
/// Added to each string's count of phrases, so that a short one does not win by chance.
const PRIOR: f64 = 24.0;

/// Greedy: the next is the string that has the largest share of its phrases in reach.
pub fn order(strings: &[&[u8]]) -> Vec<usize> {
    let phrases = Vec::from_iter(strings.iter().copied().map(phrases));
    let mut holders = vec![Vec::new(); 1 << PHRASE_BITS];
    for (string, phrases) in phrases.iter().enumerate() {
        phrases.iter().for_each(|&phrase| holders[phrase].push(string));
    }
    let weights = Vec::from_iter(phrases.iter().map(|phrases| 1.0 / (phrases.len() as f64 + PRIOR)));
    let (mut copies_in_reach, mut shares) = (vec![0; holders.len()], vec![0.0; strings.len()]);
    let mut count = |string: usize, change: i32, shares: &mut [f64]| {
        for &phrase in phrases[string].iter().filter(|&&phrase| holders[phrase].len() <= MAX_HOLDERS) {
            copies_in_reach[phrase] += change;
            if copies_in_reach[phrase] == change.max(0) {
                holders[phrase].iter().for_each(|&other| shares[other] += f64::from(change) * weights[other]);
            }
        }
    };
    let mut order = Vec::from_iter(0..strings.len());
    let (mut oldest, mut bytes) = (0, 0);
    for next in 0..order.len() {
        let likest =
            (next..order.len()).max_by(|&a, &b| f64::total_cmp(&shares[order[a]], &shares[order[b]]));
        order.swap(next, likest.unwrap_or(next));
        count(order[next], 1, &mut shares);
        bytes += strings[order[next]].len();
        while bytes > WINDOW && oldest < next {
            count(order[oldest], -1, &mut shares);
            bytes -= strings[order[oldest]].len();
            oldest += 1;
        }
    }
    order
}

fn phrases(string: &[u8]) -> Vec<usize> {
    let (mut phrases, mut last_eight) = (Vec::new(), 0_u64);
    for &byte in string {
        last_eight = last_eight << 8 | u64::from(byte);
        let hash = (last_eight.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (63 - PHRASE_BITS)) as usize;
        if hash < 1 << PHRASE_BITS {
            phrases.push(hash);
        }
    }
    phrases.sort_unstable();
    phrases.dedup();
    phrases
}
