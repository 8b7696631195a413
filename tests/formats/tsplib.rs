use crate::support::read;

fn instance(metric: &str, sections: &str) -> String {
    format!(
        "NAME : two\nCOMMENT : a, b\nDIMENSION: 2\nEDGE_WEIGHT_TYPE : {metric}\n{sections}EOF\n"
    )
}

const NODES: &str = "NODE_COORD_SECTION\n 1 16.30 9.6e1\n2\t-20.45 7\n";

#[test]
fn nodes_lie_in_the_plane_and_may_be_weighed_by_their_demand() {
    let text =
        instance("EUC_2D", &format!("{NODES}DEMAND_SECTION\n2 9\n1 0\nDEPOT_SECTION\n1\n-1\n"));
    read(text, "--weight demand").in_plane(&[[16.3, 96.0], [-20.45, 7.0]]).weighs(&[0.0, 9.0]);
}

#[test]
fn geographical_nodes_are_latitude_and_longitude_in_degrees_and_minutes() {
    read(instance("GEO", NODES), "").on_earth(&[[96.0, 16.5], [7.0, -20.75]]);
    read(instance("GEO", NODES), "--crs plane").in_plane(&[[16.3, 96.0], [-20.45, 7.0]]);
}

#[test]
fn an_instance_without_all_its_coordinates_is_refused() {
    read(instance("EXPLICIT", "EDGE_WEIGHT_SECTION\n0 5 0\n"), "").is_refused(&["no coordinates"]);
    read(instance("EUC_2D", "NODE_COORD_SECTION\n1 0 0\n"), "").is_refused(&["DIMENSION is 2"]);
}
