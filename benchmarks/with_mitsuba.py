"""One scene of tracer.py in Mitsuba 3. Prints the seconds and the variant."""

import json
import sys
import time

import mitsuba as mi
import numpy as np

job = json.loads(sys.argv[1])
mi.set_variant("scalar_rgb")
mi.set_log_level(mi.LogLevel.Error)


def rgb(value):
    return {"type": "rgb", "value": value}


def shape(model):
    material = model["material"]
    if "mirror" in material:
        bsdf = {"type": "conductor", "specular_reflectance": rgb(material["mirror"])}
    elif "transmission" in material:
        bsdf = {"type": "dielectric", "int_ior": material["ior"], "ext_ior": 1.0}
    else:
        bsdf = {"type": "twosided", "bsdf": {"type": "diffuse", "reflectance": rgb(material["diffuse"])}}
    glow = (
        {"emitter": {"type": "area", "radiance": rgb(material["emission"])}} if "emission" in material else {}
    )
    return {"type": "ply", "filename": model["path"], "face_normals": True, "bsdf": bsdf, **glow}


def emitters():
    if "environment" in job:
        turn = mi.ScalarTransform4f().rotate((0, 1, 0), 180)  # its pictures have +z in the middle
        return {"sky": {"type": "envmap", "filename": job["environment"]["path"], "to_world": turn}}
    if not job["lights"]:
        return {}
    (light,) = job["lights"]
    lamp = {"type": "point", "position": light["position"], "intensity": rgb(np.pi * light["intensity"])}
    return {"sky": {"type": "constant", "radiance": rgb(job["ambient"])}, "lamp": lamp}


camera = job["camera"]
scene = mi.load_dict(
    {
        "type": "scene",
        # Its depth counts the segments: one from the camera, and one to the light.
        "integrator": {"type": "path", "max_depth": job["bounces"] + 2},
        "sensor": {
            "type": "perspective",
            "fov": camera["fov"],
            "to_world": mi.ScalarTransform4f().look_at(camera["position"], camera["target"], (0, 1, 0)),
            "film": {
                "type": "hdrfilm",
                "width": job["side"],
                "height": job["side"],
                "rfilter": {"type": "box"},
            },
        },
        **emitters(),
        **{f"model{number}": shape(model) for number, model in enumerate(job["models"])},
    }
)
started = time.perf_counter()
np.save(job["output"], np.array(mi.render(scene, spp=job["samples"])))
print(time.perf_counter() - started, mi.variant())
