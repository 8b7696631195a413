//! The examples that end each command's help.

pub const MAIN: &str = "\
Examples:
  mostpoints solve towns.csv --weight population --radius 15km --disks 10
  mostpoints serve --database sqlite://jobs.db
  mostpoints result $(mostpoints submit towns.csv --radius 15km --disks 10)

Exit code: 0 with an answer, proven or not; 2 for bad input; 1 for anything else.";

pub const SOLVE: &str = "\
Examples:
  The best 10 disks, with a map:
    mostpoints solve towns.csv --weight population --radius 15km --disks 10 --report map.html
  The fewest disks that cover 95%:
    mostpoints solve towns.csv --radius 25km --target 95%
  Three more depots, chosen from a list, and whom each serves:
    mostpoints solve towns.csv -r 20km -m 3 --existing depots.csv --sites plots.csv \\
      --assignments served.csv
  The most people that a budget buys, where each clinic serves only so many:
    mostpoints solve towns.csv -r 20km --sites plots.csv --sites-cost cost --budget 900 \\
      --capacity 50000
  The smallest radius at which 5 disks cover everyone:
    mostpoints solve towns.csv --radius smallest --disks 5 --target 100%
  By travel time:
    mostpoints solve --distances minutes.csv --radius 12 --disks 2

Ctrl-C stops the search and prints the best answer so far.";

pub const SERVE: &str = "\
Examples:
  mostpoints serve --database sqlite://jobs.db
  MOSTPOINTS_DATABASE=postgres://localhost/mostpoints mostpoints serve --role worker";

pub const SUBMIT: &str = "\
Examples:
  id=$(mostpoints submit towns.csv --radius 15km --disks 10 --label study=clinics)
  mostpoints watch $id
  mostpoints submit --from $id --radius 20km";

pub const WATCH: &str = "\
Example:
  mostpoints watch $id --format json | jq 'select(.event == \"iteration\").covered_weight'

Ctrl-C stops watching. The job goes on.";

pub const JOBS: &str = "\
Examples:
  mostpoints jobs --state failed --label study=clinics
  mostpoints jobs --watch";

pub const RESULT: &str = "\
Examples:
  mostpoints result $id --now
  mostpoints result $id --format geojson > disks.geojson
  mostpoints result $id --report map.html --assignments served.csv";

pub const CANCEL: &str = "\
Example:
  mostpoints cancel $id && mostpoints result $id";

pub const DELETE: &str = "\
Example:
  mostpoints delete $id";

pub const COMPLETIONS: &str = "\
Examples:
  source <(mostpoints completions bash)
  mostpoints completions fish > ~/.config/fish/completions/mostpoints.fish";

/// The ways to state a problem.
pub fn usage(command: &str) -> String {
    let forms = [
        "FILE --radius R --disks M",
        "FILE --radius R --target SHARE",
        "FILE --radius R --sites FILE --sites-cost COLUMN --budget B",
        "FILE --radius smallest --disks M --target SHARE",
        "--distances FILE --radius R --disks M",
        "--from JOB",
    ];
    forms.map(|form| format!("mostpoints {command} {form} [OPTIONS]")).join("\n       ")
}
