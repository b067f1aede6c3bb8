//! The bundled list of towns: GeoNames' places of 5,000 people or more (CC BY 4.0), packed by `scripts/towns.ts`.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::io::Read;

use trunkline_core::geo::{EARTH_RADIUS_MILES, METRES_PER_MILE, Position};

use super::words::words;

/// The page downloads the same file when it first imports.
#[cfg(not(target_arch = "wasm32"))]
pub const BUNDLED_TOWNS: &[u8] = include_bytes!("towns.tsv.gz");

/// What follows these is left off in everyday use, as in "Frankfurt am Main".
const SECOND_PARTS: [&str; 9] = [",", " (", " am ", " an der ", " im ", " upon ", "-on-", " City", " de "];

#[derive(Debug)]
pub struct Town {
    pub name: String,
    /// Its two letters.
    pub country: String,
    /// The state or province, where that has letters.
    pub region: String,
    pub lat: f64,
    pub lon: f64,
    pub population: f64,
}

impl Town {
    pub fn position(&self) -> Position {
        Position::Globe { lat: self.lat, lon: self.lon }
    }
}

/// Each part is made on first use.
pub struct Towns<'a> {
    packed: Option<&'a [u8]>,
    text: OnceCell<String>,
    list: OnceCell<List>,
    /// Their latitudes and longitudes, by whole degrees of latitude.
    places: OnceCell<HashMap<i32, Vec<[f64; 2]>>>,
}

#[derive(Default)]
pub struct List {
    /// The largest first.
    towns: Vec<Town>,
    by_name: HashMap<String, Vec<usize>>,
    /// The letters of each country, by its names.
    countries: HashMap<String, String>,
}

impl<'a> Towns<'a> {
    pub fn new(packed: Option<&'a [u8]>) -> Self {
        Self { packed, text: OnceCell::new(), list: OnceCell::new(), places: OnceCell::new() }
    }

    pub fn list(&self) -> &List {
        self.list.get_or_init(|| List::parse(self.text()))
    }

    /// As on a flat map, which is true enough nearby. It may be infinite if there is none within 400 km.
    pub fn km_to_nearest(&self, [lat, lon]: [f64; 2]) -> f64 {
        const DEGREES_SEARCHED: i32 = 4;
        let place_of = |line: &str| {
            let mut numbers = line.split('\t').skip(3).map(str::parse::<f64>);
            Some([numbers.next()?.ok()?, numbers.next()?.ok()?])
        };
        let places = self.places.get_or_init(|| {
            let mut places = HashMap::<_, Vec<_>>::new();
            self.text()
                .lines()
                .filter_map(place_of)
                .for_each(|place| places.entry(place[0] as i32).or_default().push(place));
            places
        });
        let width = libm::cos(lat.to_radians());
        let bands = (-DEGREES_SEARCHED..=DEGREES_SEARCHED)
            .filter_map(|step| places.get(&(lat as i32).saturating_add(step)));
        let squares = bands.flatten().map(|town| {
            let apart = (town[1] - lon).abs();
            (town[0] - lat).powi(2) + (width * apart.min((360.0 - apart).abs())).powi(2)
        });
        squares.fold(f64::INFINITY, f64::min).sqrt().to_radians() * EARTH_RADIUS_MILES * METRES_PER_MILE / 1e3
    }

    fn text(&self) -> &str {
        self.text.get_or_init(|| {
            let (packed, mut text) = (self.packed.unwrap_or_default(), String::new());
            // Some hosts unpack it on the way.
            let is_packed = flate2::read::GzDecoder::new(packed).read_to_string(&mut text).is_ok();
            if is_packed { text } else { String::from_utf8_lossy(packed).into_owned() }
        })
    }
}

impl List {
    /// A line is a country's letters and names, or a town's names, country, region, position and population.
    fn parse(text: &str) -> Self {
        let mut list = Self::default();
        for line in text.lines() {
            match line.split('\t').collect::<Vec<_>>()[..] {
                [code, names] => list
                    .countries
                    .extend(names.split('|').chain([code]).map(|name| (town_key(name), code.to_owned()))),
                [names, country, region, lat, lon, population] => {
                    let [lat, lon, population] =
                        [lat, lon, population].map(|number| number.parse().unwrap_or(0.0));
                    let name = names.split('|').next().unwrap_or_default();
                    let short = SECOND_PARTS.iter().filter_map(|part| Some(name.split_once(part)?.0));
                    for key in names.split('|').chain(short).map(town_key).collect::<HashSet<_>>() {
                        list.by_name.entry(key).or_default().push(list.towns.len());
                    }

                    let [name, country, region] = [name, country, region].map(str::to_owned);
                    list.towns.push(Town { name, country, region, lat, lon, population });
                }
                _ => {}
            }
        }
        list
    }

    pub fn named(&self, name: &str) -> Vec<&Town> {
        let key = town_key(name);
        // Shorter ones are codes, not towns.
        let found = self.by_name.get(&key).filter(|_| key.chars().count() > 2);
        found.into_iter().flatten().map(|&index| &self.towns[index]).collect()
    }

    /// Those whose name is one slip of the pen away.
    pub fn resembling(&self, name: &str) -> Vec<&Town> {
        let key = town_key(name);
        let is_close = |other: &&String| {
            other.len().abs_diff(key.len()) <= 1 && key.len() > 4 && strsim::osa_distance(other, &key) == 1
        };
        let mut indices: Vec<usize> =
            self.by_name.keys().filter(is_close).flat_map(|other| &self.by_name[other]).copied().collect();
        indices.sort_unstable();
        indices.dedup();
        indices.into_iter().map(|index| &self.towns[index]).collect()
    }

    pub fn country(&self, name: &str) -> Option<&str> {
        self.countries.get(&town_key(name)).map(String::as_str)
    }
}

/// "St. Louis" is "Saint Louis", and "Muenster" is "Münster".
fn town_key(name: &str) -> String {
    let full = |word: String| match word.as_str() {
        "st" | "ste" | "sankt" | "sainte" => "saint".to_owned(),
        "ft" => "fort".to_owned(),
        _ => word,
    };
    let key: String = words(name).into_iter().map(full).collect();
    [("ß", "ss"), ("ł", "l"), ("ø", "o"), ("ae", "a"), ("oe", "o"), ("ue", "u")]
        .iter()
        .fold(key, |key, (long, short)| if key.contains(long) { key.replace(long, short) } else { key })
}
