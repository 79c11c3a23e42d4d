//! GNPy networks with their equipment. The GSNRs are those that GNPy 3.0.1 gives for the same files.

use std::path::Path;

use rwa_core::{Decibels, Engine, Gbps, Port, Ted};
use serde_json::{Value, json};
use ted_ingest::{Change, Equipment, ImportOptions, LinkPort, Loaded, apply, from_json, read, read_changes, to_json};

use crate::request;

const NETWORK: &str = include_str!("../../../../examples/gnpy-network.json");
const EQUIPMENT: &str = include_str!("../../../../examples/gnpy-equipment.json");
/// The positions of the ROADM of Paris, and of the fibre from there to Dijon.
const PARIS: usize = 0;
const TO_DIJON: usize = 12;

struct Files {
    network: Value,
    equipment: Value,
    /// `curves.json`, beside the equipment.
    curves: Value,
}

impl Files {
    fn changed(change: impl FnOnce(&mut Self)) -> Self {
        let [network, equipment] = [NETWORK, EQUIPMENT].map(|text| serde_json::from_str(text).unwrap());
        let curves = json!({
            "f_min": 191.275e12, "f_max": 196.125e12, "nf_fit_coeff": [0.001, 0.05, 0.02, 5.5],
            "nf_ripple": [0.3, -0.1, 0.2], "gain_ripple": [0.2, -0.2, 0.1], "dgt": [1.0, 1.6, 2.5],
        });
        let mut files = Self { network, equipment, curves };
        change(&mut files);
        files
    }

    fn element(&mut self, index: usize) -> &mut Value {
        &mut self.network["elements"][index]
    }

    fn mode(&mut self) -> &mut Value {
        &mut self.equipment["Transceiver"][0]["mode"][0]
    }

    /// Puts an element between the ROADM of Paris and the fibre to Dijon.
    fn insert(&mut self, mut element: Value) {
        element["uid"] = json!("new");
        self.network["elements"].as_array_mut().unwrap().push(element);
        let connections = self.network["connections"].as_array_mut().unwrap();
        connections.iter_mut().find(|it| it["to_node"] == "Paris-Dijon").unwrap()["to_node"] = json!("new");
        connections.push(json!({"from_node": "new", "to_node": "Paris-Dijon"}));
    }

    fn import(&self) -> Result<Loaded, String> {
        let beside = |name: &Path| match name.to_str() {
            Some("curves.json") => Ok(self.curves.to_string().into_bytes()),
            _ => Err(format!("there is no {}", name.display())),
        };
        let equipment = Equipment::read(self.equipment.to_string().as_bytes(), beside).map_err(|it| it.to_string())?;
        let options = ImportOptions::default().with_equipment(equipment);
        read(self.network.to_string().as_bytes(), &options).map_err(|faults| faults.to_string())
    }

    #[track_caller]
    fn ted(&self) -> Ted {
        self.import().unwrap().ted
    }
}

/// The hops of the best path from Paris to Lyon, and its GSNR.
fn to_lyon(ted: &Ted, gbps: f64) -> Option<(usize, f64)> {
    let mut request = request(ted, "Paris", "Lyon");
    request.rate = Some(Gbps(gbps));
    let route = Engine::default().compute(ted, &request).ok()?;
    rwa_core::check(ted, &request, &route).unwrap();
    Some((route.hops.len(), (route.signal(ted, &request)[0].gsnr?.0 * 100.0).round() / 100.0))
}

/// The GSNR of the link from Paris to Dijon, on the first and the last channel of the slowest mode.
fn edges_of_the_band(ted: &Ted) -> [f64; 2] {
    let table = &crate::link_at(ted, "Paris", 2).forward.noise.as_ref().unwrap().tables["32 GBd in 50 GHz"];
    [table[0], table[table.len() - 1]].map(|gsnr| (gsnr.unwrap().0 * 100.0).round() / 100.0)
}

#[test]
fn a_fast_mode_goes_round_the_noisy_fibre_and_the_ted_stands_alone() {
    let ted = Files::changed(|_| ()).ted();
    assert_eq!([200.0, 400.0].map(|gbps| to_lyon(&ted, gbps)), [Some((1, 19.15)), Some((2, 22.49))]);
    assert_eq!(from_json(&to_json(&ted)).unwrap().to_network(), ted.to_network());
}

#[test]
fn settings_of_the_plan_change_the_figures_as_they_do_in_gnpy() {
    let with_curves = |files: &mut Files, operational| {
        let mut kind =
            json!({"type_variety": "fitted", "type_def": "advanced_model", "gain_min": 14, "gain_flatmax": 24});
        (kind["p_max"], kind["advanced_config_from_json"]) = (json!(21), json!("curves.json"));
        files.equipment["Edfa"].as_array_mut().unwrap().push(kind);
        files.insert(json!({"type": "Edfa", "type_variety": "fitted", "operational": operational}));
    };
    let variants = [
        Files::changed(|_| ()),
        Files::changed(|files| with_curves(files, json!({"tilt_target": 1.5, "delta_p": 1, "out_voa": 2}))),
        Files::changed(|files| {
            files.equipment["Span"][0]["power_mode"] = json!(false);
            with_curves(files, json!({"tilt_target": 0, "gain_target": 17, "in_voa": 1}));
        }),
        Files::changed(|files| {
            files.element(PARIS)["params"] =
                json!({"per_degree_pch_out_db": {"Edfa_booster_Paris_to_Paris-Dijon_(1/3)": -25}});
        }),
        Files::changed(|files| files.element(PARIS)["params"] = json!({"target_psd_out_mWperGHz": 1e-4})),
        Files::changed(|files| {
            files.element(TO_DIJON)["params"]["lumped_losses"] = json!([{"position": 5, "loss": 2}])
        }),
    ];
    assert_eq!(
        variants.map(|files| edges_of_the_band(&files.ted())),
        [[24.59, 24.37], [24.42, 23.8], [23.55, 23.36], [23.17, 22.98], [23.19, 22.99], [23.3, 23.08]]
    );
}

#[test]
fn the_yang_form_of_the_files_gives_the_same_ted() {
    let yang = Files::changed(|files| {
        let span = files.equipment["Span"][0].as_object_mut().unwrap();
        span.remove("delta_power_range_db");
        span.insert("delta_power_range_dict_db".into(), json!({"min_value": "-1.5", "max_value": "2", "step": "0.5"}));
        files.equipment["Edfa"][0]["type_def"] = json!("gnpy-eqpt-config:variable_gain");
        files.element(TO_DIJON)["params"]["con_in"] = json!([null]);
        files.equipment = json!({"gnpy-eqpt-config:equipment": files.equipment});
    });
    assert_eq!(to_json(&yang.ted()), to_json(&Files::changed(|_| ()).ted()));
}

#[test]
fn aliases_are_modes_of_their_own_and_a_receiver_may_refuse_a_nodes_power() {
    let ted = Files::changed(|files| {
        files.mode()["other_name"] = json!(["OTU4"]);
        files.mode()["rx-channel-power-min-dbm"] = json!(-20);
        files.element(PARIS)["params"] = json!({"target_pch_out_db": -21});
    })
    .ted();
    let refused = |name| ted.node(crate::node(&ted, name)).crossings.as_ref().unwrap().cannot_drop.join(" ");
    assert_eq!(["Paris", "Lyon"].map(refused), ["coherent/100G coherent/OTU4", ""]);
}

#[test]
fn what_the_model_does_not_cover_is_refused_by_name() {
    type Case = (fn(&mut Files), &'static str);
    let cases: [Case; 21] = [
        (
            |it| it.mode()["penalties"] = json!([{"chromatic_disperson": 4e3, "penalty_value": 1}]),
            "penalties[0].chromatic_disperson: the signal model does not cover this penalty",
        ),
        (|it| it.mode()["penalties"] = json!([{"penalty_value": 1}]), "penalties[0]: the signal model does not"),
        (
            |it| it.element(TO_DIJON)["type"] = json!("RamanFiber"),
            "elements[12].type: the signal model does not cover RamanFiber",
        ),
        (|it| it.insert(json!({"type": "Multiband_amplifier"})), "does not cover multiband amplifiers"),
        (|it| it.equipment["SI"] = json!([{}, {}]), "equipment: SI[1]: the signal model does not cover several SI"),
        (
            |it| it.element(PARIS)["params"] = json!({"design_bands": [{"f_min": 192e12, "f_max": 193e12}]}),
            "cover design_bands",
        ),
        (|it| it.element(PARIS)["params"] = json!({"per_degree_impairments": [{}]}), "cover per_degree_impairments"),
        (|it| it.mode()["detailed_rx"] = json!({"k1": 1}), "mode[0].detailed_rx: the signal model does not cover"),
        (|it| it.element(TO_DIJON)["params"]["loss_coef"] = json!({"value": [0.2]}), "cover a loss_coef by frequency"),
        (
            |it| it.equipment["Fiber"][0]["loss_coef_ripple"] = json!([{}]),
            "Fiber[0].loss_coef_ripple: the signal model",
        ),
        (|it| it.element(TO_DIJON)["params"]["dispersion_slope"] = json!(60), "cover dispersion_slope"),
        (|it| it.element(TO_DIJON)["params"]["ref_frequency"] = json!(193e12), "cover ref_frequency"),
        (
            |it| it.equipment["Roadm"][0]["roadm-path-impairments"] = json!([{"roadm-add-path": [{}, {}]}]),
            "several frequency ranges",
        ),
        (|it| it.element(TO_DIJON)["type"] = json!("Fused"), "a line with no fibre, as from \"Paris\" to \"Dijon\""),
        (|it| it.element(2)["type"] = json!("Transceiver"), "does not cover a line that ends at a transceiver"),
        (
            |it| it.element(TO_DIJON)["type_variety"] = json!("G652"),
            "no Fiber of the type \"G652\"; did you mean \"G.652\"?",
        ),
        (|it| it.equipment["Edfa"] = json!([]), "no amplifier type can be amplifier 1 of the line"),
        (
            |it| it.insert(json!({"type": "Edfa", "operational": {"tilt_target": 1}})),
            "no curve of its dynamic gain tilt",
        ),
        (|it| it.equipment["Edfa"][0]["default_config_from_json"] = json!("lost.json"), "there is no lost.json"),
        (|it| it.mode()["baud_rate"] = json!(32), "baud_rate: 32.0 is not from 1000000000.0 to"),
        (|it| it.equipment = it.network.clone(), "this is no GNPy equipment file"),
    ];
    for (change, expected) in cases {
        let refusal = Files::changed(change).import().map(|_| ()).expect_err(expected);
        assert!(refusal.contains(expected), "{refusal}");
    }
}

#[test]
fn where_the_figures_leave_gnpys_the_import_says_so() {
    type Case = (fn(&mut Files), &'static str);
    let cases: [Case; 6] = [
        (|it| it.equipment["Fiber"][0]["pmd_coef"] = Value::Null, "no pmd_coef is given"),
        (|it| it.equipment["Fiber"][0]["dispersion_slope"] = json!(60), "the type's dispersion_slope"),
        (|it| it.element(PARIS)["params"] = json!({"target_pch_out_db": 3}), "1 ROADM: too little power comes in"),
        (
            |it| it.insert(json!({"type": "Edfa", "type_variety": "long", "params": {"f_max": 195e12}})),
            "lines amplify different channels",
        ),
        (|it| it.element(PARIS)["params"] = json!({"per_degree_pch_out_db": {"x": -20}}), "for \"x\": not used"),
        (
            |it| {
                it.equipment["Roadm"][0]["roadm-path-impairments"] =
                    json!([{"roadm-add-path": [{"frequency-range": {"lower-frequency": 193e12}}]}])
            },
            "stated for a part of the band",
        ),
    ];
    let usual = Files::changed(|_| ()).import().unwrap().notes.join("\n");
    for (change, expected) in cases {
        let notes = Files::changed(change).import().unwrap().notes.join("\n");
        assert!(notes.contains(expected) && !usual.contains(expected), "{notes}");
    }
}

#[test]
fn no_wrong_value_in_the_equipment_causes_a_panic() {
    fn pointers(value: &Value, at: String, found: &mut Vec<String>) {
        match value {
            Value::Object(members) => members.iter().for_each(|(key, it)| pointers(it, format!("{at}/{key}"), found)),
            Value::Array(items) => {
                pointers(items.last().unwrap_or(&Value::Null), format!("{at}/{}", items.len().max(1) - 1), found)
            }
            _ => {}
        }
        found.push(at);
    }
    let small = |files: &mut Files| {
        files.network["connections"].as_array_mut().unwrap().truncate(12);
        files.equipment["Transceiver"][0]["frequency"]["max"] = json!(191.6e12);
    };
    let mut found = Vec::new();
    pointers(&Files::changed(small).equipment, String::new(), &mut found);
    let (mut read, mut refused) = (0, 0);
    for (pointer, wrong) in
        found.iter().flat_map(|at| [json!(0), json!(-150), json!(150), json!([]), json!(null)].map(|it| (at, it)))
    {
        let files = Files::changed(|files| {
            small(files);
            files.equipment.pointer_mut(pointer).into_iter().for_each(|value| *value = wrong.clone());
        });
        *if files.import().is_ok() { &mut read } else { &mut refused } += 1;
    }
    assert!(read > 50 && refused > 50, "{read}, {refused}");
}

#[test]
fn a_change_sets_a_loss_or_new_figures() {
    let ted = Files::changed(|_| ()).ted();
    let direct = || LinkPort::leaving("Paris", Port(1));
    let lossy = apply(&ted, &[Change::set_loss(direct(), Decibels(1.0))]).unwrap();
    assert_eq!(to_lyon(&lossy, 200.0).map(|(hops, _)| hops), Some(2));
    let repaired = apply(&lossy, &[Change::set_loss(direct(), Decibels(0.0))]).unwrap();
    assert_eq!(repaired.to_network(), ted.to_network());

    let set = |noise: &str| {
        let text = format!(r#"[{{"op": "set_noise", "node": "Paris", "port": 1{noise}}}]"#);
        read_changes(&text).and_then(|changes| apply(&ted, &changes)).map_err(|faults| faults.to_string())
    };
    let whole = r#", "noise": {"gsnr_db": 25, "cd_ps_nm": 0, "pmd_ps": 0, "pdl_db": 0}"#;
    assert_eq!(to_lyon(&set(whole).unwrap(), 400.0), Some((1, 24.24)));
    assert_eq!(to_lyon(&set(r#", "noise": {"gsnr_db": 25}"#).unwrap(), 400.0).map(|(hops, _)| hops), Some(2));
    let unknown = set(r#", "noise": null"#).unwrap();
    assert_eq!(to_lyon(&unknown, 100.0).map(|(hops, _)| hops), Some(2));
    assert!(
        apply(&unknown, &[Change::set_loss(direct(), Decibels(1.0))])
            .unwrap_err()
            .to_string()
            .contains("no noise figures")
    );
    assert!(set("").unwrap_err().contains("noise: a required key is missing"));
    assert!(set(r#", "noise": {"tables": {"400G": 25}}"#).unwrap_err().contains("no mode reads this table"));
}

#[test]
fn other_modes_keep_the_tables_that_they_read() {
    let modes =
        r#"[{"name": "own", "gbps": 200, "width_ghz": 62.5, "min_gsnr_db": 10, "noise_table": "45 GBd in 62.5 GHz"}]"#;
    let options = ImportOptions::default().with_modes(ted_ingest::read_modes(modes.as_bytes()).unwrap());
    let loaded = read(to_json(&Files::changed(|_| ()).ted()).as_bytes(), &options).unwrap();
    assert_eq!(to_lyon(&loaded.ted, 200.0).map(|(hops, _)| hops), Some(1));
    assert_eq!(loaded.notes, ["the noise figures that were for other modes than those given are left out"]);
}
