//! The API's descriptors as the `SCHEMA` of `page/api/wire.js`, so that no field number is kept
//! by hand.

use anyhow::Context;
use prost::Message;
use prost_types::field_descriptor_proto::{Label, Type};
use prost_types::{DescriptorProto, EnumDescriptorProto, FieldDescriptorProto, FileDescriptorSet};
use serde_json::{Value, json};

use crate::proto::solver_service_server::SERVICE_NAME;

pub fn of(descriptors: &[u8]) -> anyhow::Result<Value> {
    let files = FileDescriptorSet::decode(descriptors)?.file;
    let service = files.iter().find_map(|file| file.service.first()).context("no service")?;
    let methods = service.method.iter().map(|method| {
        (method.name(), json!({"request": method.input_type(), "reply": method.output_type()}))
    });
    let mut schema = json!({"service": SERVICE_NAME, "methods": methods.collect::<Value>()});
    for file in &files {
        add_types(
            &mut schema,
            &format!(".{}", file.package()),
            &file.message_type,
            &file.enum_type,
        );
    }
    Ok(schema)
}

fn add_types(
    schema: &mut Value,
    scope: &str,
    messages: &[DescriptorProto],
    enums: &[EnumDescriptorProto],
) {
    for listed in enums {
        schema["enums"][format!("{scope}.{}", listed.name())] = words(listed);
    }
    for message in messages {
        let name = format!("{scope}.{}", message.name());
        let fields =
            message.field.iter().map(|own| (own.number().to_string(), field(message, own)));
        schema["messages"][&name] = fields.collect();
        add_types(schema, &name, &message.nested_type, &message.enum_type);
    }
}

fn field(message: &DescriptorProto, field: &FieldDescriptorProto) -> Value {
    let is_entry = |nested: &DescriptorProto| {
        let is_its_type = field.type_name().rsplit('.').next() == Some(nested.name());
        is_its_type && nested.options.as_ref().is_some_and(|options| options.map_entry())
    };
    let kind = match field.label() {
        Label::Repeated if message.nested_type.iter().any(is_entry) => "map",
        Label::Repeated => "list",
        // An `optional` field is a oneof of its own.
        _ if field.oneof_index.is_some() || field.r#type() == Type::Message => "optional",
        _ => "plain",
    };
    json!({
        "name": field.json_name(),
        "number": field.number(),
        "type": field.r#type().as_str_name().trim_start_matches("TYPE_").to_lowercase(),
        "typeName": field.type_name(),
        "kind": kind,
    })
}

/// Each value as the command line words it: `STOP_REASON_TIME_LIMIT` is `time_limit`.
fn words(listed: &EnumDescriptorProto) -> Value {
    let prefix = listed.value.first().and_then(|zero| zero.name().strip_suffix("UNSPECIFIED"));
    let words = listed.value.iter().map(|value| {
        let word = value.name().trim_start_matches(prefix.unwrap_or_default());
        (value.number().to_string(), word.to_lowercase())
    });
    words.collect()
}
