//! Sensing through the library: supplied sensors, forests and scrubbing.

use std::sync::{Arc, Mutex};

use arbora::{Layout, Options, Progress, Timeline};
use glam::Vec3;

use crate::library::{scene, text_of};

const THIRSTY: &str = "steps: 9\nsensors: water\naxiom: A?water(0)\nA > ?water(w) : w > 0 -> FA";

#[test]
fn a_supplied_sensor_is_called_once_a_step_for_the_whole_forest() {
    let calls = Arc::new(Mutex::new(Vec::new()));
    let record = calls.clone();
    let options = Options::default().forest(2).layout(Layout::Row).set("spacing", 4.0);
    let options = options.sensor("water", move |step, readings| {
        record.lock().unwrap().push((step, readings.len()));
        for reading in readings {
            let [x, y, _] = reading.position();
            reading.values()[0] = 3.0 + x - y;
        }
        Ok(())
    });
    let plant = scene(THIRSTY).grow(&options).unwrap();
    assert_eq!(text_of(&plant), "FA?water(0)\nFFFFFA?water(0)\n");
    assert_eq!(*calls.lock().unwrap(), (0..=9).map(|step| (step, 2)).collect::<Vec<_>>());
}

#[test]
fn a_supplier_that_fails_or_gives_no_number_is_an_error_at_its_line() {
    let failing = Options::default().sensor("water", |_, _| Err("the well is dry".to_owned()));
    let endless = Options::default().sensor("water", |_, readings| {
        readings[0].values()[0] = f64::NAN;
        Ok(())
    });
    for (options, words) in [(failing, "the well is dry"), (endless, "gave NaN")] {
        let error = scene(THIRSTY).grow(&options).unwrap_err();
        assert_eq!(error.reports()[0].position(), Some((2, 10)));
        assert!(error.to_string().contains(words), "{error}");
    }
    let misnamed = Options::default().sensor("waters", |_, _| Ok(()));
    assert!(scene(THIRSTY).grow(&misnamed).unwrap_err().to_string().contains("`water`"));
}

#[test]
fn trees_are_drawn_where_they_sensed_in_every_layout() {
    for layout in [Layout::Ground, Layout::Sheet, Layout::Row, Layout::Natural] {
        for spacing in ["", "spacing: 3"] {
            let roots = Arc::new(Mutex::new(Vec::new()));
            let record = roots.clone();
            let options =
                Options::default().forest(7).layout(layout).sensor("at", move |_, all| {
                    *record.lock().unwrap() =
                        all.iter().map(|reading| reading.position()).collect();
                    Ok(())
                });
            let text = format!("{spacing}\nsensors: at\naxiom: ?at(0) F(5) A\nA -> [+F(ran(2))] A");
            let geometry = scene(&text).grow(&options).unwrap().geometry().unwrap();
            let drawn: Vec<Vec3> =
                geometry.segments().chunks(5).map(|tree| tree[0].start().into()).collect();
            let sensed = roots.lock().unwrap();
            assert_eq!(sensed.len(), 7);
            for (drawn, sensed) in drawn.iter().zip(&*sensed) {
                assert_eq!(drawn.as_dvec3().to_array(), *sensed, "{layout:?} {spacing}");
            }
            assert!(drawn[0].distance(drawn[1]) > 0.5, "{layout:?} {spacing}");
        }
    }
}

#[test]
fn scrubbing_gives_the_plant_that_growing_does_and_is_smooth_between_steps() {
    let scene = scene(
        "forest: 2\nspacing: 1\naxiom: A?P(0,0,0)\n\
         A > ?P(x,y,z) : abs(x) < 2 -> F [+(ran(60)) A ?P(0,0,0)] -(ran(30)) A",
    );
    let mut timeline = Timeline::new(&scene, &Options::default()).unwrap();
    for step in [6, 2, 7, 0, 5] {
        let snapshot = timeline.at(step.into(), &Progress::new()).unwrap();
        assert_eq!(
            text_of(&snapshot.plant),
            text_of(&scene.grow(&Options::default().step(step)).unwrap())
        );
    }
    let height = |time| {
        let plant = scene.grow(&Options::default().time(time)).unwrap();
        plant.geometry().unwrap().bounds().unwrap()[1][1]
    };
    assert!(height(3.0) < height(3.5) && height(3.5) < height(4.0));
}
