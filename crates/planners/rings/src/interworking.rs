//! The crossings of dual and extended interworking (§4.5.1).

use std::collections::BTreeMap;

use super::{Crossing, Link, Port, Ring, Span};

pub const MAX_CROSSINGS: usize = 200_000;

/// Fails with the number of rings that it took to pass [`MAX_CROSSINGS`].
pub fn generate(
    rings: &[Ring],
    links: &[Link],
    node_count: usize,
    extended: bool,
) -> Result<Vec<Crossing>, usize> {
    let mut crossings = Vec::new();
    let mut earlier_at: Vec<Vec<usize>> = vec![Vec::new(); node_count];
    for (second, ring) in rings.iter().enumerate() {
        let mut shared_nodes: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for &node in &ring.nodes {
            earlier_at[node].iter().for_each(|&first| shared_nodes.entry(first).or_default().push(node));
            earlier_at[node].push(second);
        }
        for (first, nodes) in shared_nodes.into_iter().filter(|(_, nodes)| nodes.len() > 1) {
            let pair = [first, second];
            let shared: Vec<_> = ring.links.iter().filter(|link| rings[first].links.contains(link)).collect();
            for &&link in &shared {
                add_sides(&mut crossings, pair, links[link].ends, &pair.map(|ring| Span { ring, link }))
                    .ok_or(second + 1)?;
            }
            if extended && shared.is_empty() {
                for (index, &b) in nodes.iter().enumerate() {
                    for &a in &nodes[..index] {
                        let spans = pair.map(|ring| shorter_way(rings, links, ring, [a, b])).concat();
                        add_sides(&mut crossings, pair, [a, b], &spans).ok_or(second + 1)?;
                    }
                }
            }
        }
    }
    Ok(crossings)
}

/// The two same-side crossings, then the two opposite-side ones.
fn add_sides(
    crossings: &mut Vec<Crossing>,
    rings: [usize; 2],
    [a, b]: [usize; 2],
    spans: &[Span],
) -> Option<()> {
    for nodes in [[a, a], [b, b], [a, b], [b, a]] {
        let ports = [0, 1].map(|side| Port { ring: rings[side], node: nodes[side] });
        crossings.push(Crossing {
            id: format!("X{}", crossings.len() + 1).into(),
            ports,
            spans: spans.to_vec(),
        });
    }
    (crossings.len() <= MAX_CROSSINGS).then_some(())
}

/// Between two nodes of a ring: the way of fewer links, and of two equal ones the shorter.
fn shorter_way(rings: &[Ring], links: &[Link], ring: usize, nodes: [usize; 2]) -> Vec<Span> {
    let [start, end] =
        super::unordered(nodes.map(|node| rings[ring].place_of_node(node).expect("it is shared")));
    let around = &rings[ring].links;
    let (inner, outer) = (around[start..end].to_vec(), [&around[end..], &around[..start]].concat());
    let extent = |way: &[usize]| (way.len(), way.iter().map(|&link| links[link].length).sum::<f64>());
    let way = if extent(&inner) <= extent(&outer) { inner } else { outer };
    way.into_iter().map(|link| Span { ring, link }).collect()
}
