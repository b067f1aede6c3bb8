//! OpenStreetMap's PBF: blocks of protocol buffers, each packed with zlib. The numbers are those of `osmformat.proto`.

use std::io::Read;

use flate2::read::ZlibDecoder;
use quick_protobuf::BytesReader;
use trunkline_core::contract::Problem;

use super::{Extract, check};
use crate::formats::Contents;
use crate::formats::limits::{MAX_POINTS, MAX_UNPACKED_BYTES};
use crate::formats::sheets::archive::damaged;

/// The format's own limit.
const MAX_BLOCK_BYTES: u64 = 32 << 20;
/// Of one message. A block has some thousands of ways, and of texts.
const MAX_FIELDS: usize = 1_000_000;
const FEATURES_READ: [&[u8]; 2] = [b"OsmSchema-V0.6", b"DenseNodes"];
const WAY_MEMBER: u64 = 1;

/// The first block's type follows its length and two bytes of tag.
pub fn is_pbf(bytes: &[u8]) -> bool {
    bytes.get(6..15) == Some(b"OSMHeader")
}

/// The fields of one message, by their numbers.
struct Message<'a> {
    numbers: Vec<(u32, u64)>,
    parts: Vec<(u32, &'a [u8])>,
}

impl<'a> Message<'a> {
    fn read(bytes: &'a [u8]) -> Result<Self, Problem> {
        let (mut reader, mut own) =
            (BytesReader::from_bytes(bytes), Self { numbers: Vec::new(), parts: Vec::new() });
        while !reader.is_eof() {
            let read = reader.next_tag(bytes).and_then(|tag| match tag & 7 {
                0 => reader.read_varint64(bytes).map(|value| own.numbers.push((tag >> 3, value))),
                2 => reader.read_bytes(bytes).map(|part| own.parts.push((tag >> 3, part))),
                1 => reader.read_fixed64(bytes).map(drop),
                5 => reader.read_fixed32(bytes).map(drop),
                _ => Err(quick_protobuf::Error::UnknownWireType(tag as u8 & 7)),
            });
            if read.is_err() || own.numbers.len() + own.parts.len() > MAX_FIELDS {
                return Err(damaged());
            }
        }
        Ok(own)
    }

    fn number(&self, field: u32) -> Option<u64> {
        self.numbers.iter().find(|own| own.0 == field).map(|own| own.1)
    }

    fn parts(&self, field: u32) -> impl Iterator<Item = &'a [u8]> {
        self.parts.iter().filter(move |own| own.0 == field).map(|own| own.1)
    }

    /// A list may be packed or not.
    fn list(&self, field: u32) -> Result<Vec<u64>, Problem> {
        let mut items = Vec::from_iter(self.numbers.iter().filter(|own| own.0 == field).map(|own| own.1));
        for bytes in self.parts(field) {
            let mut reader = BytesReader::from_bytes(bytes);
            while !reader.is_eof() {
                items.push(reader.read_varint64(bytes).map_err(|_| damaged())?);
                check(items.len(), MAX_POINTS, "points")?;
            }
        }
        Ok(items)
    }

    /// Each item is stored as its difference from the last.
    fn sums(&self, field: u32) -> Result<Vec<i64>, Problem> {
        let mut sum = 0_i64;
        let add = |step| {
            sum = sum.wrapping_add(signed(step));
            sum
        };
        Ok(self.list(field)?.into_iter().map(add).collect())
    }
}

fn signed(zigzag: u64) -> i64 {
    (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64)
}

pub fn read(mut bytes: &[u8]) -> Result<Contents, Problem> {
    let (mut extract, mut unpacked) = (Extract::default(), 0);
    while !bytes.is_empty() {
        let mut take = |count: u64| bytes.split_off(..usize::try_from(count).ok()?);
        let length = take(4).and_then(<[u8]>::first_chunk).ok_or_else(damaged)?;
        let header = Message::read(take(u32::from_be_bytes(*length).into()).ok_or_else(damaged)?)?;
        let block = unpack(header.number(3).and_then(take).ok_or_else(damaged)?)?;
        unpacked += block.len();
        check(unpacked, MAX_UNPACKED_BYTES as usize, "bytes unpacked")?;
        match header.parts(1).next() {
            Some(b"OSMHeader") => check_features(&Message::read(&block)?)?,
            Some(b"OSMData") => read_block(&Message::read(&block)?, &mut extract)?,
            _ => {}
        }
    }
    extract.finish()
}

fn unpack(blob: &[u8]) -> Result<Vec<u8>, Problem> {
    let (blob, mut bytes) = (Message::read(blob)?, Vec::new());
    if let Some(plain) = blob.parts(1).next() {
        return Ok(plain.to_vec());
    }
    let packed = blob.parts(3).next().ok_or_else(|| {
        Problem::general("The file is packed in another way than zlib. Save it again with \"osmium cat\".")
    })?;
    match ZlibDecoder::new(packed).take(MAX_BLOCK_BYTES + 1).read_to_end(&mut bytes) {
        Ok(length) if length as u64 <= MAX_BLOCK_BYTES => Ok(bytes),
        _ => Err(damaged()),
    }
}

fn check_features(header: &Message) -> Result<(), Problem> {
    match header.parts(4).find(|feature| !FEATURES_READ.contains(feature)) {
        Some(feature) => Err(Problem::general(format!(
            "The file needs \"{}\", which Trunkline does not read. Bring a plain extract of today's map.",
            String::from_utf8_lossy(&feature[..feature.len().min(40)])
        ))),
        None => Ok(()),
    }
}

fn read_block(block: &Message, extract: &mut Extract) -> Result<(), Problem> {
    let table = Message::read(block.parts(1).next().unwrap_or_default())?;
    let texts = Vec::from_iter(table.parts(1).map(String::from_utf8_lossy));
    let text = |index: u64| Some(&**texts.get(usize::try_from(index).ok()?)?);
    let tags = |element: &Message| {
        let pairs = element.list(2)?.into_iter().zip(element.list(3)?);
        pairs.map(|(key, value)| text(key).zip(text(value))).collect::<Option<Vec<_>>>().ok_or_else(damaged)
    };
    // In billionths of a degree.
    let step = block.number(17).unwrap_or(100) as f64;
    let [east, north] = [20, 19].map(|field| block.number(field).unwrap_or(0) as i64 as f64);
    let point = |lon: i64, lat: i64| [(east + step * lon as f64) / 1e9, (north + step * lat as f64) / 1e9];

    for group in block.parts(2) {
        for (kind, bytes) in Message::read(group)?.parts {
            let own = Message::read(bytes)?;
            let number = |field| own.number(field).ok_or_else(damaged);
            match kind {
                1 => extract.add_node(signed(number(1)?), point(signed(number(9)?), signed(number(8)?)))?,
                2 => {
                    for ((id, lon), lat) in own.sums(1)?.into_iter().zip(own.sums(9)?).zip(own.sums(8)?) {
                        extract.add_node(id, point(lon, lat))?;
                    }
                }
                3 => {
                    // A way may carry its nodes' positions. One that is unknown lies off the globe.
                    let nodes = own.sums(8)?;
                    for ((&id, lon), lat) in nodes.iter().zip(own.sums(10)?).zip(own.sums(9)?) {
                        if point(lon, lat)[1].abs() <= 90.0 {
                            extract.add_node(id, point(lon, lat))?;
                        }
                    }
                    extract.add_way(number(1)? as i64, &nodes, &tags(&own)?)?;
                }
                4 => {
                    let members = own.sums(9)?.into_iter().zip(own.list(8)?).zip(own.list(10)?);
                    let ways = members.filter(|&(_, kind)| kind == WAY_MEMBER);
                    let ways = ways.map(|((id, role), _)| (id, text(role) == Some("inner"))).collect();
                    extract.add_relation(number(1)? as i64, ways, &tags(&own)?)?;
                }
                _ => {}
            }
        }
    }
    Ok(())
}
