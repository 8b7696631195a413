//! Every kind of input file, made here and read by the real binary.
#![cfg(feature = "cli")]

mod archives;
mod areas;
mod centres;
mod columns;
mod delimited;
mod distances;
mod encodings;
mod flatgeobuf;
mod geopackage;
mod geotiff;
mod json;
mod limits;
mod numbers;
mod parquet;
mod shapefile;
mod support;
mod systems;
mod tiff_writer;
mod tsplib;
mod workbooks;
mod xml;
