use encoding_rs::WINDOWS_1251;

use crate::support::{read, zip};

const KML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
  <Folder><name>Shops</name>
    <Placemark><name>Fish &amp; chips &#233;</name>
      <LookAt><longitude>1</longitude><latitude>1</latitude></LookAt>
      <ExtendedData><Data name="staff"><value>4</value></Data></ExtendedData>
      <Point><coordinates> 10.5, 20, 0 </coordinates></Point>
    </Placemark>
    <Placemark><name>Road</name><LineString><coordinates>0,0 1,1</coordinates></LineString></Placemark>
  </Folder>
  <Folder><name>Homes</name>
    <Placemark><name><![CDATA[<b>Ours</b>]]></name>
      <ExtendedData><SchemaData><SimpleData name="staff">5</SimpleData></SchemaData></ExtendedData>
      <MultiGeometry><Point><coordinates>-30,40</coordinates></Point></MultiGeometry>
    </Placemark>
  </Folder>
</Document></kml>"#;

const GPX: &str = r#"<gpx version="1.1">
  <wpt lat="20" lon="10.5"><name>Hut</name><extensions><my:beds>8</my:beds></extensions></wpt>
  <trk><trkseg><trkpt lat="1" lon="2"/><trkpt lat="3" lon="4"/></trkseg></trk>
</gpx>"#;

#[test]
fn kml_and_kmz_give_placemarks_with_their_extended_data() {
    let kmz = zip(&[("files/more.kml", b"<kml/>"), ("doc.kml", KML.as_bytes())]);
    for file in [KML.as_bytes(), &kmz] {
        read(file, "--weight staff")
            .on_earth(&[[10.5, 20.0], [-30.0, 40.0]])
            .weighs(&[4.0, 5.0])
            .named(&["Fish & chips é", "<b>Ours</b>"])
            .says(&["not points (placemark 2)"]);
        read(file, "--layer Homes").on_earth(&[[-30.0, 40.0]]);
        read(file, "--layer Pubs").is_refused(&["\"Shops\", \"Homes\""]);
    }
}

#[test]
fn gpx_gives_waypoints_and_on_request_the_points_of_tracks() {
    read(GPX, "--weight beds")
        .on_earth(&[[10.5, 20.0]])
        .weighs(&[8.0])
        .named(&["Hut"])
        .says(&["tracks"]);
    read(GPX, "--layer track_points").on_earth(&[[2.0, 1.0], [4.0, 3.0]]);
    read("<gpx><rte><rtept lat='1' lon='2'/></rte></gpx>", "")
        .is_refused(&["--layer", "route_points"]);
}

#[test]
fn a_declared_encoding_is_honoured() {
    let text = format!("<?xml version='1.0' encoding='windows-1251'?>{}", GPX.replace("Hut", "Я"));
    read(WINDOWS_1251.encode(&text).0, "").named(&["Я"]);
}

#[test]
fn entities_that_a_document_defines_stay_text() {
    let text =
        format!("<!DOCTYPE gpx [<!ENTITY big \"expanded\">]>{}", GPX.replace("Hut", "&big;"));
    read(text, "").named(&["&big;"]);
}

#[test]
fn faulty_or_foreign_xml_is_refused() {
    read(KML.replace("-30,40", "west,40"), "").is_refused(&["placemark 3", "west"]);
    read(GPX.replace("10.5", "east"), "").is_refused(&["waypoint 1", "east"]);
    read(KML.replace("</Document></kml>", ""), "").is_refused(&["cut short"]);
    read(format!("<kml>{}", "<Folder>".repeat(100_000)), "").is_refused(&["limit of 128"]);
    read("<!DOCTYPE html>\n<html><body>", "").is_refused(&["web page"]);
    read("<svg/>", "").is_refused(&["\"svg\""]);
}
