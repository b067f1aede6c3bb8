//! A JSON Schema of a planner's plans. It cannot state what spans cells, such as that an id exists.

use serde_json::{Map, Value, json};
use trunkline_core::contract::{Description, FORMAT_VERSION, Field, Kind, TableSpec};
use trunkline_core::table::Cell;

pub fn schema(description: &Description) -> Value {
    let mut settings = record(&description.settings);
    settings["additionalProperties"] = false.into();
    let tables: Map<_, _> =
        description.tables.iter().map(|spec| (spec.name.to_owned(), table(spec))).collect();
    let required_tables: Vec<_> =
        description.tables.iter().filter(|spec| spec.required).map(|spec| spec.name).collect();
    let needs_settings = description.settings.iter().any(is_always_needed);
    let required: Vec<_> =
        ["trunkline", "planner", "tables"].into_iter().chain(needs_settings.then_some("settings")).collect();
    let text = json!({"type": "string"});
    json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": format!("Trunkline plan: {}", description.title),
        "description": description.summary,
        "type": "object",
        "required": required,
        "properties": {
            "trunkline": {"const": FORMAT_VERSION, "description": "The format version."},
            "planner": {"const": description.name},
            "title": {"type": ["string", "null"]},
            "notes": {"type": ["string", "null"]},
            "settings": settings,
            "tables": {
                "type": "object",
                "required": required_tables,
                "properties": tables,
                "additionalProperties": {"type": "array", "items": {"type": "object"}},
            },
            "sweeps": {
                "type": "array",
                "items": {
                    "type": "object",
                    "required": ["setting", "values"],
                    "properties": {"title": text, "setting": text, "values": {"type": "array", "items": {"type": "number"}}},
                },
            },
            "assumptions": {
                "type": "array",
                "items": {
                    "type": "object",
                    "required": ["text"],
                    "properties": {"setting": text, "table": text, "column": text, "text": text},
                },
            },
        },
    })
}

fn is_always_needed(field: &Field) -> bool {
    field.required && field.only_where.is_none()
}

fn table(spec: &TableSpec) -> Value {
    let columns: Vec<Field> = spec.columns.iter().cloned().chain([Field::assumed()]).collect();
    json!({"title": spec.label, "description": spec.help, "type": "array", "items": record(&columns)})
}

fn record(fields: &[Field]) -> Value {
    let properties: Map<_, _> = fields.iter().map(|field| (field.name.to_owned(), cell(field))).collect();
    let required: Vec<_> =
        fields.iter().filter(|field| is_always_needed(field)).map(|field| field.name).collect();
    json!({"type": "object", "required": required, "properties": properties})
}

/// A lone value stands for a list of one, and null or empty text for the default.
fn cell(field: &Field) -> Value {
    let value = match field.kind {
        Kind::Number { min, max, whole } => {
            json!({"type": if whole { "integer" } else { "number" }, "minimum": Cell::Number(min), "maximum": Cell::Number(max)})
        }
        Kind::Text | Kind::Reference { .. } => json!({"type": ["string", "number"], "minLength": 1}),
        Kind::Flag => json!({"type": "boolean"}),
        Kind::Choice { options } => json!({"enum": options}),
    };
    let list = field.list.then(|| json!({"type": "array", "items": value}));
    let empty = (!is_always_needed(field)).then(|| json!({"enum": [null, ""]}));
    let forms: Vec<Value> = [Some(value), list, empty].into_iter().flatten().collect();
    let mut schema = json!({"title": field.label, "description": field.help, "anyOf": forms});
    if !field.default.is_empty() {
        schema["default"] = json!(field.default);
    }
    schema
}
