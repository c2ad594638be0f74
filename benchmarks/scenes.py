"""Simulated scans and meshes for the speed benchmarks."""

from pathlib import Path

import numpy as np
import shop_parts
import truth

import flankmap

GEAR = truth.PARTS["helical"]
SPLINE = truth.PARTS["straight shaft"]


def part_of(surface):
    return flankmap.Job.from_mapping({"part": surface.job}).part


def flank_points(surface, count):
    """Points within ±20 µm of the flanks, and their true deviations, from the tests' own generator."""
    spots = surface.sample(count, regions=("flank",))
    deviation = np.random.default_rng(1).uniform(-20, 20, len(spots))
    return spots.moved(deviation), deviation


def all_points(surface, count):
    """The same on every face, by area. The generator has no fillets, so these come from the outline's formulas."""
    geometry, rng = part_of(surface).geometry, np.random.default_rng(2)
    lengths = np.array([segment.curve.length for segment in geometry.outline])
    points, deviations = [], []
    for segment, size in zip(geometry.outline, rng.multinomial(count, lengths / lengths.sum()), strict=True):
        # Next to an edge the true deviation is not the offset along this face's normal.
        clear = min(0.025 / segment.curve.length, 0.4)
        t, z = rng.uniform(clear, 1 - clear, size), rng.uniform(0, geometry.length, size)
        side, turn = rng.choice([-1, 1], size), geometry.pitch * rng.integers(geometry.teeth, size=size)

        def patch(t, z, curve=segment.curve, side=side, turn=turn):
            section = curve.at(t)
            section = (section.real + 1j * side * section.imag) * np.exp(1j * (turn + geometry.twist * z))
            return np.column_stack([section.real, section.imag, z])

        normal = np.cross(patch(t + 1e-5, z) - patch(t - 1e-5, z), patch(t, z + 1e-5) - patch(t, z - 1e-5))
        normal *= (geometry.sense * side / np.linalg.norm(normal, axis=1))[:, None]
        deviations.append(rng.uniform(-20, 20, size))
        points.append(patch(t, z) + normal * deviations[-1][:, None] / 1000)
    order = rng.permutation(count)
    return np.concatenate(points)[order], np.concatenate(deviations)[order]


def whole_part(count, noise=5, nicked=False):
    """A scan of the same gear with its end faces, in an unknown pose, with so many µm of noise."""
    flanks = shop_parts.patch(7, 1, 31.5, 8, 1.5, 1.5, 40) if nicked else shop_parts.perfect
    part = shop_parts.Part(shop_parts.Involute(2, 30, 20, beta=15, x=0.2), flanks)
    return part.scan(count / part.area, noise=noise)


def hobbed_part(count):
    """The same as a shop has it: with pitch and slope errors, faint feed marks, broken ends, 2 µm of noise and flyers."""
    offsets = np.random.default_rng(0).normal(0, 2, (31, 3))

    def flanks(q):
        marks = 0.8 * np.sin(2 * np.pi * q.h / 1.5 + q.tooth)
        return offsets[q.tooth, q.side + 1] + 4 * q.v * q.side - 24 * q.v**2 + 2 * (q.r - 31) + marks

    part = shop_parts.Part(shop_parts.Involute(2, 30, 20, beta=15, x=0.2), flanks, end_chamfer=0.3)
    return part.scan(count / part.area, noise=2, flyers=0.002)


def mesh(surface, triangles=196_800, rings=41):
    """Vertices and faces of the toothed surface."""
    geometry = part_of(surface).geometry
    steps = triangles // (2 * (rings - 1) * 2 * geometry.teeth)
    lengths = np.array([segment.curve.length for segment in geometry.outline])
    shares = np.maximum(np.floor(steps * lengths / lengths.sum()), 1).astype(int)
    shares[lengths.argmax()] += steps - shares.sum()
    pieces = [s.curve.at(np.arange(n) / n) for s, n in zip(geometry.outline, shares, strict=True)]
    half = np.concatenate([*pieces, geometry.outline[-1].curve.at(np.ones(1))])
    tooth = np.concatenate([half[:0:-1].conj(), half[:-1]])
    outline = np.outer(np.exp(1j * geometry.pitch * np.arange(geometry.teeth)), tooth).ravel()
    z = np.linspace(-0.05, geometry.length + 0.05, rings)[:, None]
    turned = outline * np.exp(1j * geometry.twist * z)
    vertices = np.stack([turned.real, turned.imag, z + 0 * turned.real], axis=-1).reshape(-1, 3)
    index = np.arange(len(vertices)).reshape(rings, -1)
    after = np.roll(index, -1, axis=1)
    corners = [(index[:-1], after[:-1], after[1:]), (index[:-1], after[1:], index[1:])]
    return vertices, np.concatenate([np.stack(three, axis=-1).reshape(-1, 3) for three in corners])


def write_ply(path, points, faces=None):
    head = ["ply", "format binary_little_endian 1.0", f"element vertex {len(points)}"]
    head += [f"property double {axis}" for axis in "xyz"]
    body = np.ascontiguousarray(points, "<f8").tobytes()
    if faces is not None:
        head += [f"element face {len(faces)}", "property list uchar int vertex_indices"]
        records = np.empty(len(faces), [("count", "u1"), ("corners", "<i4", 3)])
        records["count"], records["corners"] = 3, faces
        body += records.tobytes()
    Path(path).write_bytes("\n".join([*head, "end_header\n"]).encode() + body)
    return path
