//! GeoTIFF rasters.
