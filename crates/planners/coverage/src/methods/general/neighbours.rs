//! The sites that could best take a site's place.

use super::layout::Layout;
use crate::methods::similar::{self, Similar};

pub enum Neighbours<'a> {
    /// Those that cover nearly the same.
    OfCover(Similar<'a>),
    /// Those that are nearest to the area at which the site stands. It has that area for each site.
    OfDistance(&'a Layout, Vec<Option<u32>>),
}

impl<'a> Neighbours<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        match layout.distances {
            None => Self::OfCover(Similar::new(&layout.weights, &layout.areas_of, &layout.sites_of)),
            Some(_) => {
                Self::OfDistance(layout, layout.sites().map(|site| layout.nearest_area(site)).collect())
            }
        }
    }

    pub fn of(&mut self, site: u32) -> &[u32] {
        match self {
            Self::OfCover(similar) => similar.to(site),
            Self::OfDistance(layout, homes) => {
                let sites = homes[site as usize].map_or(&[][..], |area| layout.sites_of.get(area));
                &sites[..sites.len().min(similar::COUNT)]
            }
        }
    }
}
