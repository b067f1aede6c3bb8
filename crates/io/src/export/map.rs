//! A plan's places and links, and the layers of its design, as features for a GIS.

use indexmap::IndexMap;
use trunkline_core::contract::{
    Description, Ends, Frame, Layer, Part, Places, Plan, Problem, Role, Shape, TableSpec, Tone, View, Words,
};
use trunkline_core::table::{Cell, Table};

use super::book::written;
use crate::formats::{Feature, Folder, Geometry, LAYER_PROPERTY, Point, TABLE_PROPERTY};

pub(super) const PLAN_COLOUR: u32 = 0x8A94A3;
const CORNERS_OF_A_DISC: u32 = 48;

pub struct Map<'a> {
    plan: &'a Plan,
    pub(super) description: &'a Description,
    pub(super) words: Words,
    places: &'a Places,
    /// Of the Earth, in the plan's unit. A flat map has none.
    radius: Option<f64>,
    flat_lists: bool,
}

impl<'a> Map<'a> {
    /// With `flat_lists`, a list is written as in a spreadsheet's cell, for a format that has only text.
    pub fn new(plan: &'a Plan, description: &'a Description, places: &'a Places, flat_lists: bool) -> Self {
        let radius = if let Frame::Globe { radius } = places.frame { Some(radius) } else { None };
        Self { plan, description, words: Words::new(plan, description), places, radius, flat_lists }
    }

    pub fn is_flat(&self) -> bool {
        self.radius.is_none()
    }

    pub fn folders(&self, design: Option<&View>) -> Result<Vec<Folder>, Problem> {
        if self.is_flat() {
            return Err(Problem::general(
                "GeoJSON and KML need latitudes and longitudes, and this plan has none.",
            ));
        }
        let mut folders: Vec<Folder> = self.tables().map(|spec| self.table_folder(spec)).collect();
        folders.extend(design.into_iter().flat_map(Self::chosen).map(|layer| self.layer_folder(layer)));
        folders.retain(|folder| !folder.features.is_empty());
        Ok(folders)
    }

    /// Those of places and of links.
    pub(super) fn tables(&self) -> impl Iterator<Item = &TableSpec> {
        self.description.tables.iter().filter(|spec| {
            spec.has_role(Role::Position) || spec.part == Some(Part::Links) || spec.holds_lines()
        })
    }

    /// Without what the design leaves unused.
    pub(super) fn chosen(view: &View) -> impl Iterator<Item = &Layer> {
        view.layers.iter().filter(|layer| !matches!(layer.tone, Tone::Faint))
    }

    pub(super) fn table(&self, name: &str) -> &Table {
        self.plan.tables.get(name).unwrap_or(const { &Table::EMPTY })
    }

    fn wrapped(&self, [east, north]: Point) -> Point {
        [if self.is_flat() { east } else { within_half_a_turn(east) }, north]
    }

    /// A point that was only laid out is no position.
    fn point(&self, table: &str, row: usize) -> Option<Point> {
        let is_made_up = self.places.laid_out.get(table).is_some_and(|rows| rows.binary_search(&row).is_ok());
        (*self.places.tables.get(table)?.get(row)?).filter(|_| !is_made_up).map(|point| self.wrapped(point))
    }

    /// Along its shape, if it has one.
    fn link(&self, table: &str, row: usize, [from, to]: [Point; 2]) -> Geometry {
        let shape = self.places.shapes.get(table).and_then(|shapes| shapes.get(row));
        let bends = shape.into_iter().flatten().map(|&point| self.wrapped(point));
        let mut points: Vec<_> = [from].into_iter().chain(bends).chain([to]).collect();
        points.dedup();
        let points = if points.len() > 2 { points } else { vec![from, to] };
        if self.is_flat() { Geometry::Line(vec![points]) } else { line(&points) }
    }

    pub(super) fn table_folder(&self, spec: &TableSpec) -> Folder {
        let table = self.table(spec.name);
        let nodes = self.description.table_for(Part::Nodes).map_or("", |nodes| nodes.name);
        let node_rows: IndexMap<String, usize> = (0..self.table(nodes).len())
            .map(|row| (self.table(nodes).cell(row, "id").to_string(), row))
            .collect();
        let feature = |row| {
            let end = |column| self.point(nodes, *node_rows.get(&table.cell(row, column).to_string())?);
            let geometry = match spec.part {
                Some(Part::Links) => {
                    end("from").zip(end("to")).map(|(from, to)| self.link(spec.name, row, [from, to]))
                }
                _ if spec.holds_lines() => {
                    let points = self.places.shapes.get(spec.name).and_then(|shapes| shapes.get(row));
                    let ends = points.and_then(|points| Some([*points.first()?, *points.last()?]));
                    ends.map(|ends| self.link(spec.name, row, ends.map(|point| self.wrapped(point))))
                }
                _ => self.point(spec.name, row).map(Geometry::Point),
            };
            let is_position = |column| {
                spec.column(column).is_some_and(|field| {
                    field.role == Some(Role::Position)
                        || field.role == Some(Role::Shape) && !spec.has_role(Role::Position)
                })
            };
            let cells = table.row(row).filter(|&(column, _)| !is_position(column)).map(|(column, cell)| {
                (
                    column.to_owned(),
                    if self.flat_lists && cell.as_list().is_some() {
                        written(cell, spec.column(column))
                    } else {
                        cell.clone()
                    },
                )
            });
            let properties =
                [(TABLE_PROPERTY.to_owned(), spec.name.into())].into_iter().chain(cells).collect();
            Feature { properties, geometry: geometry.unwrap_or_default(), ..Feature::default() }
        };
        Folder {
            name: format!("Plan: {}", self.words.label(spec.label)),
            colour: PLAN_COLOUR,
            features: (0..table.len()).map(feature).collect(),
        }
    }

    pub(super) fn layer_folder(&self, layer: &Layer) -> Folder {
        let id = |ends: &Ends, item: usize| self.table(ends.table).cell(ends.rows[item], "id").clone();
        let point = |ends: &Ends, item: usize| self.point(ends.table, ends.rows[item]);
        let (label, period) =
            (self.words.label(layer.label), layer.period.as_ref().map(|period| self.words.label(period)));
        let size_label = layer.sizes.as_ref().map(|sizes| self.words.label(sizes.label));
        let feature = |item: usize| {
            let mut properties = vec![
                (LAYER_PROPERTY, label.as_str().into()),
                ("id", id(&layer.items, item)),
                ("period", period.clone().into()),
            ];
            properties.extend(
                size_label.as_deref().zip(layer.sizes.as_ref().map(|sizes| Cell::Number(sizes.values[item]))),
            );
            properties.extend(layer.groups.as_ref().map(|groups| ("group", Cell::from(groups[item] + 1))));
            let geometry = match &layer.shape {
                Shape::Points { .. } => point(&layer.items, item).map(Geometry::Point),
                Shape::Discs { radius } => point(&layer.items, item).map(|centre| match self.radius {
                    Some(earth) => disc(centre, radius / earth),
                    None => flat_disc(centre, *radius),
                }),
                Shape::Links { from, to } => {
                    properties.extend([("from", id(from, item)), ("to", id(to, item))]);
                    point(from, item)
                        .zip(point(to, item))
                        .map(|(from, to)| self.link(layer.items.table, layer.items.rows[item], [from, to]))
                }
            };
            let properties = properties
                .into_iter()
                .filter(|(_, cell)| !cell.is_empty())
                .map(|(name, cell)| (name.to_owned(), cell));
            Feature {
                properties: properties.collect(),
                geometry: geometry.unwrap_or_default(),
                ..Feature::default()
            }
        };
        let during = period.as_ref().map(|period| format!(", {period}")).unwrap_or_default();
        let colour = match layer.tone {
            Tone::Faint => PLAN_COLOUR,
            Tone::Neutral => 0x2B3442,
            Tone::Primary => 0x1659C7,
            Tone::Secondary => 0x17A383,
            Tone::Attention => 0xEE8A22,
            Tone::Alarm => 0xC4162A,
        };
        Folder {
            name: format!("Design: {label}{during}"),
            colour,
            features: (0..layer.items.rows.len()).map(feature).collect(),
        }
    }
}

fn within_half_a_turn(degrees: f64) -> f64 {
    if degrees.abs() <= 180.0 { degrees } else { degrees - 360.0 * (degrees / 360.0).round() }
}

/// The short way round, and so cut at the date line.
fn line(points: &[Point]) -> Geometry {
    let (mut pieces, mut piece) = (Vec::new(), vec![points[0]]);
    for (&from, &to) in points.iter().zip(&points[1..]) {
        let eastward = within_half_a_turn(to[0] - from[0]);
        if (to[0] - from[0]).abs() > 180.0 && eastward != 0.0 {
            let edge = 180f64.copysign(eastward);
            let lat = from[1] + (to[1] - from[1]) * (edge - from[0]) / eastward;
            piece.push([edge, lat]);
            pieces.push(std::mem::replace(&mut piece, vec![[-edge, lat]]));
        }
        piece.push(to);
    }
    pieces.push(piece);
    Geometry::Line(pieces)
}

/// The points at `angle` radians from the centre, anticlockwise.
fn disc([lon, lat]: Point, angle: f64) -> Geometry {
    let ((sin_lat, cos_lat), (sin_angle, cos_angle)) = (libm::sincos(lat.to_radians()), libm::sincos(angle));
    let corner = |step: u32| {
        let (east, north) = libm::sincos(
            -std::f64::consts::TAU * f64::from(step % CORNERS_OF_A_DISC) / f64::from(CORNERS_OF_A_DISC),
        );
        let height = (sin_lat * cos_angle + cos_lat * sin_angle * north).clamp(-1.0, 1.0);
        let turn = libm::atan2(east * sin_angle * cos_lat, cos_angle - sin_lat * height);
        [lon + turn.to_degrees(), libm::asin(height).to_degrees()]
            .map(|degrees| (degrees * 1e6).round() / 1e6)
    };
    Geometry::Shape(vec![(0..=CORNERS_OF_A_DISC).map(corner).collect()])
}

fn flat_disc([x, y]: Point, radius: f64) -> Geometry {
    let corner = |step: u32| {
        let turn = f64::from(step % CORNERS_OF_A_DISC) / f64::from(CORNERS_OF_A_DISC);
        let (north, east) = libm::sincos(std::f64::consts::TAU * turn);
        [x + radius * east, y + radius * north]
    };
    Geometry::Shape(vec![(0..=CORNERS_OF_A_DISC).map(corner).collect()])
}
