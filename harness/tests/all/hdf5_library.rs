//! The reference HDF5 library must read everything that we write.

use hdf5::types::{TypeDescriptor, VarLenUnicode};

use crate::support::*;

/// Reads every dataset under `group`, and returns how many there are.
fn read_all(group: &hdf5::Group) -> usize {
    for dataset in group.datasets().unwrap() {
        let read = match dataset.dtype().unwrap().to_descriptor().unwrap() {
            TypeDescriptor::VarLenUnicode => dataset.read_raw::<VarLenUnicode>().unwrap().len(),
            TypeDescriptor::Float(_) => dataset.read_raw::<f64>().unwrap().len(),
            TypeDescriptor::Unsigned(_) => dataset.read_raw::<u64>().unwrap().len(),
            other => panic!("{} is {other:?}", dataset.name()),
        };
        assert_eq!(read, dataset.size());
    }
    group.datasets().unwrap().len() + group.groups().unwrap().iter().map(read_all).sum::<usize>()
}

#[test]
fn libhdf5_reads_every_dataset_and_finds_our_values() {
    let dir = Workdir::with(&GRID.replace("agents = 8", "data = 'é.csv'"));
    dir.write("é.csv", "kappa,theta\n1,10\n2,11\n1.5,12\n");
    let rows = dir.dagt("run spec.toml --json -o out.h5").rows();
    dir.dagt("run spec.toml --shard 200/200 -o empty.h5").ok();
    assert!(read_all(&hdf5::File::open(dir.path("empty.h5")).unwrap()) > 20);
    let file = hdf5::File::open(dir.path("out.h5")).unwrap();
    assert!(read_all(&file) > 40);

    let reals = |path: &str| file.dataset(path).unwrap().read_raw::<f64>().unwrap();
    let texts = |path: &str| {
        file.dataset(path)
            .unwrap()
            .read_raw::<VarLenUnicode>()
            .unwrap()
    };
    assert!(
        rows.iter()
            .zip(texts("runs/status"))
            .all(|(row, status)| row["status"] == status.as_str())
    );
    assert!(
        rows.iter()
            .zip(reals("runs/iterations"))
            .all(|(row, count)| row["iterations"].as_f64() == Some(count))
    );
    assert_eq!(reals("state/values")[3..6], numbers(&rows[1]["x"]));
    assert_eq!(texts("inputs/name")[0].as_str(), "é.csv");
    assert_eq!(
        file.dataset("inputs/contents/values")
            .unwrap()
            .read_raw::<u8>()
            .unwrap(),
        dir.read("é.csv")
    );
    assert_eq!(
        file.attr("format_version")
            .unwrap()
            .read_scalar::<u64>()
            .unwrap(),
        1
    );
    assert!(
        file.attr("spec")
            .unwrap()
            .read_scalar::<VarLenUnicode>()
            .unwrap()
            .contains("cournot")
    );
}
