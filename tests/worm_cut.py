"""A gear hobbed in three dimensions, without FlankMap, to test its predictions against.

The hob is an involute worm with relieved teeth and gashes. It is swivelled, turned and fed against a turning blank.
A point of the gear's flank is carried through every rigid motion into the hob's own frame, at the moment when a gash
passes it. Its deviation is the deepest that any edge reaches along its normal. No error has a formula for its effect:
each one moves a body or changes the edges, as docs/hobbing-errors.md defines it.

A job is a dict of the job file's tables. Its further table `chance` holds what no job can say of a real part: where
the feed marks and the gashes happened to fall, as shares of their spacing. Places across an axis are complex numbers.
"""

from math import asin, atan, cos, exp, inf, pi, radians, sin, tan

import numpy as np

UM = 1e-3
DEDENDUM, TIP_RADIUS = 1.25, 0.38


def involute(angle):
    return np.tan(angle) - angle


def tilted(across, along, slope, pivot=0.0):
    """Turn rigidly about the axis's point at `pivot`, so that the side that the complex `slope` points to rises."""
    if not np.any(slope):
        return across, along
    angle, towards = np.abs(slope), np.exp(1j * np.angle(slope))
    out, up = (across * towards.conjugate()).real, along - pivot
    c, s = np.cos(angle), np.sin(angle)
    return across + towards * (out * (c - 1) - up * s), pivot + out * s + up * c


def vector(table, key):
    """An error with a phase, in mm."""
    return table.get(key, 0) * UM * np.exp(1j * radians(table.get(f"{key}_angle", 0)))


def wave(error, angle):
    return abs(error) * np.cos(angle - np.angle(error)) if error else 0.0


class Gear:
    """The nominal flanks. `side` is +1 for a left flank and -1 for a right one."""

    def __init__(self, module, teeth, length, helix_angle=0.0, pressure_angle=20.0, profile_shift=0.0, kind="gear"):
        self.module, self.teeth, self.length = module, teeth, length
        self.helix, self.pressure = radians(helix_angle), radians(pressure_angle)
        self.radius = module * teeth / (2 * cos(self.helix))
        self.transverse = atan(tan(self.pressure) / cos(self.helix))
        self.base = self.radius * cos(self.transverse)
        self.base_helix = asin(sin(self.helix) * cos(self.pressure))
        self.twist = tan(self.helix) / self.radius
        self.tip = self.radius + (profile_shift + 1) * module
        self.root = self.radius + (profile_shift - DEDENDUM) * module
        self.half_angle = (pi / 2 + 2 * profile_shift * tan(self.pressure)) / teeth + involute(self.transverse)
        self.pitch_roll = self.radius * sin(self.transverse)
        self.rolls = self.pitch_roll - (1 - profile_shift) * module / sin(self.transverse), self.roll(self.tip)
        """From as deep as a mating rack reaches, to the tip."""

    def roll(self, radius):
        return np.sqrt(radius**2 - self.base**2)

    def flank(self, tooth, side, roll, z):
        """Points and their outward normals."""
        tooth, side, roll, z = (np.ravel(values) for values in np.broadcast_arrays(tooth, side, roll, z))
        unwound = self.twist * z - 2 * pi * (tooth - 1) / self.teeth + side * (self.half_angle - roll / self.base)
        string = 1j * side * np.exp(1j * unwound)
        point, normal = self.base * np.exp(1j * unwound) + roll * string, string * cos(self.base_helix)
        return (
            np.column_stack([point.real, point.imag, z]),
            np.column_stack([normal.real, normal.imag, -side * sin(self.base_helix)]),
        )


class Worm:
    """The hob in its own frame: y along its axis, and directions round it counted as the gashes are."""

    def __init__(self, gear, table):
        self.table, self.starts, self.gashes = table, table.get("starts", 1), table["gashes"]
        self.hand = -1 if table.get("hand") == "left" else 1
        self.tip = table["diameter"] / 2
        self.radius = self.tip - DEDENDUM * gear.module
        self.lead_angle = asin(self.starts * gear.module / (2 * self.radius))
        self.lead = 2 * pi * self.radius * tan(self.lead_angle)
        pressure = gear.pressure + radians(table.get("pressure_angle_error", 0))
        transverse = atan(tan(pressure) / sin(self.lead_angle))
        self.base = self.radius * cos(transverse)
        self.half_angle = pi / (2 * self.starts) + involute(transverse)
        self.half_angle += table.get("thickness_error", 0) * UM / (2 * self.radius * sin(self.lead_angle))
        self.steepness = cos(self.lead_angle) * cos(pressure)
        self.pressure, self.rounding = pressure, TIP_RADIUS * gear.module
        self.relief = self.tip * tan(radians(table.get("relief_angle", 10)))
        self.spacing, self.threads = vector(table, "gash_spacing_error"), vector(table, "thread_spacing_error")

    def ground_back(self, gash, radius, y):
        """The angle by which sharpening has left a gash's face behind its place."""
        spacing = wave(self.spacing, self.table.get("gash_spacing_error_order", 1) * gash)
        lead = self.table.get("gash_lead_error", 0) * UM * y / 100
        return (spacing + lead) / self.tip + (self.tip - radius) * tan(
            radians(self.table.get("rake_error", 0))
        ) / radius

    def clearance(self, direction, radius, y, behind=0.0):
        """From a point to the nearest flank, on a tooth that is relieved over the angle `behind`."""
        pitch, screw = self.lead / self.starts, self.lead / (2 * pi)
        along = y + screw * direction - pitch / 2
        thread = np.round(along / pitch)
        along = along - thread * pitch - wave(self.threads, 2 * pi * thread / self.starts)
        radius = radius + behind * self.relief
        unrolled = np.sqrt((radius / self.base) ** 2 - 1)
        flank = (np.abs(along) - screw * (self.half_angle - unrolled + np.arctan(unrolled))) * self.steepness
        # The tips are rounded. A flank without an end would undercut a small gear.
        out = flank + self.rounding
        beyond = (radius - self.tip + self.rounding - out * sin(self.pressure)) / cos(self.pressure)
        return np.where(beyond > 0, np.hypot(beyond, out) - self.rounding, flank)


class Machine:
    """The motions. Time is the `index`: the table's angle without what the differential adds."""

    def __init__(self, job):
        self.gear = gear = Gear(**job["part"])
        self.worm = worm = Worm(gear, job["hob"])
        self.blank, self.shaft, self.cutting, self.force, self.errors, self.chance = (
            job.get(name, {}) for name in ("blank", "shaft", "cutting", "force", "machine", "chance")
        )
        self.sense = worm.hand * (1 if self.cutting.get("direction") == "conventional" else -1)
        rise = self.sense * self.cutting["feed"] / (2 * pi)
        self.rise = rise / (1 - rise * gear.twist)
        self.swivel = gear.helix - worm.hand * worm.lead_angle
        self.ratio = gear.teeth / worm.starts
        self.span = sum(segment["length"] for segment in self.shaft.get("segments", [{"length": gear.length}]))
        self.start = self.shaft.get("teeth_start", 0)
        before = self.cutting.get("place_in_lot", 1) - 1
        self.drift = self.errors.get("thermal_drift", 0) * (1 - exp(-before / self.errors.get("warm_up_parts", 10)))
        self.shift = worm.table.get("shift", 0) + before * worm.table.get("shift_step", 0)
        if "width" in worm.table and abs(self.shift) > (reach := (worm.table["width"] - 3 * pi * gear.module) / 2):
            self.shift = (self.shift + reach) % (2 * reach) - reach

    def clamped(self, points):
        """From the blank's own frame to the table's."""
        gear, blank = self.gear, self.blank
        head, tail = vector(blank, "head_offset"), vector(blank, "tail_offset")
        across, z = tilted(
            points[:, 0] + 1j * points[:, 1] - head, points[:, 2], (tail - head) / self.span, -self.start
        )
        face = vector(blank, "face_runout") / blank.get("face_runout_diameter", 2 * gear.root)
        across, z = tilted(across, z, face, gear.length / 2)
        return across + (vector(blank, "bore_clearance") + vector(blank, "radial_runout")) / 2, z

    def given_way(self, height):
        """The offset, slope and wind-up of the work at the hob: a plain mandrel on two elastic centres."""
        errors, span = self.errors, self.span
        a = self.start + height
        head, tail = (
            0.0,
            complex(-errors.get("tailstock_offset_radial", 0), errors.get("tailstock_offset_tangential", 0)) * UM,
        )
        if not any(self.force.values()):
            return tail * a / span, tail / span, 0.0
        b, scale, arm = span - a, errors.get("force_scale", 1), self.gear.radius
        force = scale * complex(-self.force.get("radial", 0), self.force.get("tangential", 0))
        moment, torque = -scale * arm * self.force.get("axial", 0), force.imag * arm
        (mandrel,) = self.shaft["segments"]
        bending = self.shaft.get("youngs_modulus", 210000) * pi * mandrel["diameter"] ** 4 / 64
        torsion = bending / (1 + self.shaft.get("poisson_ratio", 0.3))
        head = (force * b - moment) / span * UM / errors.get("headstock_stiffness", inf)
        tail = tail + (force * a + moment) / span * UM / errors.get("tailstock_stiffness", inf)
        offset = (force * a**2 * b**2 + moment * a * b * (b - a)) / (3 * bending * span)
        slope = (force * a * b * (b - a) + moment * (a**2 - a * b + b**2)) / (3 * bending * span)
        wind_up = torque * (a / torsion + errors.get("train_compliance", 0) * 1e-9)
        return offset + (head * b + tail * a) / span, slope + (tail - head) / span, wind_up

    def infeed(self, height):
        depth = self.cutting.get("infeed", 0) - self.drift
        if "correction" in self.cutting:
            z, more = np.transpose(self.cutting["correction"])
            piece = np.clip(np.searchsorted(z, height) - 1, 0, len(z) - 2)
            depth = depth + more[piece] + (height - z[piece]) * (np.diff(more) / np.diff(z))[piece]
        return depth * UM

    def height(self, index):
        return self.rise * (index + 2 * pi * self.chance.get("feed", 0))

    def seen_from_hob(self, across, z, index, height):
        """Points on the table, in the hob's own frame: their direction, radius and y."""
        gear, worm, errors = self.gear, self.worm, self.errors
        table, spin = index + gear.twist * height, index * self.ratio - 2 * pi * self.shift / worm.lead
        ahead = wave(vector(errors, "table_error"), errors.get("table_error_order", 1) * table)
        ahead = ahead + errors.get("differential_error", 0) * UM * height / 100
        offset, slope, wind_up = self.given_way(height)
        across, z = tilted(across * np.exp(1j * (wind_up - table - ahead / gear.radius)), z, -slope, height)
        across = across + offset - (gear.root + worm.tip - self.infeed(height))
        z, c, s = z - height, cos(self.swivel), sin(self.swivel)
        # Across the spindle, 1 points at the work. The other axis is mirrored for a right hand, as the directions are.
        y = across.imag * c - z * s + self.shift
        across = -across.real - 1j * worm.hand * (across.imag * s + z * c)
        front, rear = (errors.get(f"{seat}_seat_offset", 0) * UM for seat in ("front", "rear"))
        across, y = tilted(across + (front + rear) / 2, y, (front - rear) / errors.get("arbor_length", inf))
        wobble = vector({"hob_wobble_angle": errors.get("hob_runout_angle", 0)} | errors, "hob_wobble")
        across = across * np.exp(1j * spin) + vector(errors, "hob_runout")
        across, y = tilted(across, y - wave(wobble, spin), -vector(errors, "hob_tilt") / 100)
        return np.angle(across), np.abs(across), y

    def unevenness(self):
        """More than the depths of any two edges can differ for the errors that come and go: among gashes, and turns."""
        worm, errors = self.worm, self.errors
        lever = worm.tip + abs(self.shift) + 4 * self.gear.module
        mounting = abs(vector(errors, "hob_runout")) + abs(vector(errors, "hob_wobble"))
        mounting += abs(vector(errors, "hob_tilt")) * lever / 100
        spacing = abs(worm.spacing) * worm.relief / worm.tip
        table = abs(vector(errors, "table_error")) * (errors.get("table_error_order", 1) > 4)
        # On helical teeth the flats move on from turn to turn, and with several starts the threads take turns.
        flats = self.gear.rolls[1] * (2 * pi / (self.ratio * worm.gashes)) ** 2 / 8
        # A hob that runs out can also cut deepest from two heights, with a low ridge between them.
        threads = 2 * (mounting + abs(worm.threads)) if worm.starts > 1 else mounting / 10
        return 2 * (mounting + spacing + table), flats + 2 * spacing + threads


def least(depth, count, slack):
    """The least of `depth(rows, step)` over all whole steps, where it is a bowl near step 0 but for a ripple of `slack`."""
    best = depth(np.arange(count), 0)
    for way in (1, -1):
        rows, step = np.arange(count), way
        while len(rows):
            found = depth(rows, step)
            best[rows] = np.minimum(best[rows], found)
            rows, step = rows[found <= best[rows] + slack], step + way
    return best


def cut(job, points, normals, slack=0.0):
    """The excess material in µm along the normals at points of the nominal flanks. `slack` in mm tries more edges."""
    machine = Machine(job)
    gear, worm = machine.gear, machine.worm
    ideal = Machine(
        {
            "part": job["part"],
            "hob": {key: job["hob"][key] for key in ("diameter", "gashes", "starts", "hand") if key in job["hob"]},
            "cutting": {"feed": 0},
        }
    )
    flat, height = points[:, 0] + 1j * points[:, 1], points[:, 2]
    across, z = machine.clamped(points)
    across_out, z_out = (
        moved - still for moved, still in zip(machine.clamped(points + normals), (across, z), strict=True)
    )
    among_gashes, among_turns = (bound + slack for bound in machine.unevenness())
    first_gash = machine.chance.get("gash", 0)

    # Where to begin the search: the normal passes through the pitch point when a flank is generated.
    reach = (gear.roll(np.abs(flat)) - gear.pitch_roll) / cos(gear.base_helix)
    pitch_point = points - reach[:, None] * normals
    start = np.arctan2(pitch_point[:, 1], pitch_point[:, 0]) - gear.twist * pitch_point[:, 2]
    start += 2 * pi * np.round((pitch_point[:, 2] - machine.height(start)) / (2 * pi * machine.rise))

    def in_turn(rows, turn):
        index = start[rows] + 2 * pi * turn
        level, probe = machine.height(index), 0.3 / machine.ratio
        before, at, after = (
            ideal.worm.clearance(*ideal.seen_from_hob(flat[rows], height[rows], index + step, level))
            for step in (-probe, 0, probe)
        )
        index = index + probe * (before - after) / (2 * (before - 2 * at + after))
        direction = machine.seen_from_hob(across[rows], z[rows], index, machine.height(index))[0]
        nearest = np.round(direction * worm.gashes / (2 * pi) - first_gash) + first_gash

        def by_gash(some, step):
            these, gash = rows[some], (nearest[some] + step) * 2 * pi / worm.gashes
            moment, depth = index[some] + (gash - direction[some]) / machine.ratio, 0.0
            # Two unknowns: the moment when the face passes, and the place on the normal that its edge passes through.
            for _ in range(3):
                point = across[these] + depth * across_out[these], z[these] + depth * z_out[these]
                seen, radius, y = machine.seen_from_hob(*point, moment, machine.height(moment))
                behind = worm.ground_back(gash, radius, y)
                depth = depth + worm.clearance(seen, radius, y, behind)
                moment = moment + ((gash + machine.sense * behind - seen + pi) % (2 * pi) - pi) / machine.ratio
            return depth

        return least(by_gash, len(rows), among_gashes)

    return least(in_turn, len(points), among_turns) / UM
