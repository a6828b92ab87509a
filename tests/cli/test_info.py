import json
import os
import subprocess
import sys

from tests.files.samples import OBJ


def test_info_counts_a_clean_mesh_of_two_materials(run, tmp_path):
    (tmp_path / "a.obj").write_text(OBJ.replace("f 2 3", "usemtl red\nf 2 3"))
    (tmp_path / "a.mtl").write_text("newmtl red\nKd 1 0 0\n")
    report = json.loads(run("info", "a.obj", "--json")[1])
    assert (report["triangles"], report["vertices"], report["bounds"]) == (6, 5, [[0, 0, 0], [2, 2, 1.5]])
    assert (report["materials"][1]["name"], report["materials"][1]["diffuse"]) == ("red", [1, 0, 0])
    assert not any(report["defects"].values())
    assert "Defects    none" in run("info", "a.obj")[1]


def test_info_counts_each_defect(run, tmp_path):
    spoilt = OBJ.replace("f 1 2 5", "vn 0 0 0\nf 2//1 1//1 5//1") + "v nan 0 0\nf 1 2 6\nf 1 1 2\n"
    (tmp_path / "a.obj").write_text(spoilt)
    status, output, errors = run("info", "a.obj", "--json")
    defects = json.loads(output)["defects"]
    assert (
        defects["non_finite_vertices"],
        defects["degenerate_triangles"],
        defects["mixed_winding_edges"],
    ) == (1, 1, 3)
    assert defects["missing_normals"] and status == 0 and "not finite" in errors


def test_a_name_outside_the_code_page_is_escaped_in_a_pipe(tmp_path):
    (tmp_path / "a.obj").write_text(OBJ.replace("f 2 3", "usemtl 木\nf 2 3"), encoding="utf-8")
    (tmp_path / "a.mtl").write_text("newmtl 木\nKd 1 0 0\n", encoding="utf-8")
    command = [sys.executable, "-m", "viewer", "info", tmp_path / "a.obj"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"") and b"\\u6728: diffuse [1, 0, 0]" in done.stdout
