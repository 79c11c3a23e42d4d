"""Times GNPy on its own CORONET CONUS example, and prints the figures as JSON.

Usage: time_gnpy.py TRANSCEIVER MODE REQUESTS
"""

import importlib
import json
import logging
import pathlib
import random
import sys
import time

elements, json_io, worker_utils, request, spectrum = (
    importlib.import_module(f"gnpy.{name}")
    for name in (
        "core.elements",
        "tools.json_io",
        "tools.worker_utils",
        "topology.request",
        "topology.spectrum_assignment",
    )
)


def main(kind: str, name: str, count: int) -> None:
    """Designs the network, and then answers each request by itself."""
    logging.disable(logging.CRITICAL)
    folder = pathlib.Path(str(json_io.__file__)).parent.parent / "example-data"
    files = [folder / "CORONET_CONUS_Topology.json", folder / "eqpt_config.json"]
    equipment, document = json_io.load_equipment(files[1]), json_io.load_json(files[0])
    document.pop("metadata", None)
    network = json_io.network_from_json(json_io.yang_to_legacy(document), equipment)
    start = time.process_time()
    worker_utils.designed_network(equipment, network)
    design = time.process_time() - start

    spectrum.build_oms_list(network, equipment)
    ends = sorted(it.uid for it in network if isinstance(it, elements.Transceiver))
    mode = next(it for it in equipment["Transceiver"][kind].mode if it["format"] == name)
    signal = {
        "trx_type": kind,
        "trx_mode": name,
        "spacing": mode["min_spacing"],
        "path_bandwidth": mode["bit_rate"],
    }
    answers, rng, seconds = [], random.Random(1), 0.0
    for _ in range(count):
        source, destination = rng.sample(ends, 2)
        entry = {
            "request-id": "0",
            "source": source,
            "destination": destination,
            "bidirectional": False,
            "path-constraints": {"te-bandwidth": signal},
        }
        asked = json_io.requests_from_json({"path-request": [entry]}, equipment)
        asked = request.correct_json_route_list(network, asked)
        start = time.process_time()
        routes = request.compute_path_dsjctn(network, equipment, asked, [])
        path = request.compute_path_with_disjunction(network, equipment, asked, routes)[0][0]
        seconds += time.process_time() - start
        answers.append(
            {
                "nodes": [it.uid for it in path if isinstance(it, elements.Roadm)],
                "gsnr_db": float(min(path[-1].snr_01nm - path[-1].total_penalty)),
            }
        )
    figures = {"design_seconds": design, "request_seconds": seconds / count}
    print(json.dumps({"files": [str(it) for it in files], "answers": answers} | figures))


main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
