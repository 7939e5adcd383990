"""The trials of the campaign. Each follows from its family and its number alone."""

import math
import random
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from bridge.battery.chemistry import CHEMISTRIES
from bridge.sim.plant.converter import Habits
from bridge.sim.plant.pack import PackDesign
from bridge.sim.plant.trial import Outage, Trial

_CELL_TYPES = ("lfp", "lfp-prada", "nmc", "lto")


def _healthy(trial: Trial, _dice: random.Random) -> Trial:
    return trial


def _imbalance(trial: Trial, dice: random.Random) -> Trial:
    design = replace(trial.packs[0], lead=dice.uniform(1, 10), lag=dice.uniform(1, 10))
    return replace(trial, packs=(design,))


def _bad_joint(trial: Trial, dice: random.Random) -> Trial:
    design = replace(trial.packs[0], lead=dice.uniform(0, 3), bad_joint=dice.uniform(1.5, 3))
    return replace(trial, packs=(design,))


def _frost(trial: Trial, dice: random.Random) -> Trial:
    """Half of the packs thaw, and half freeze while they work."""
    coldest = CHEMISTRIES[trial.chemistry].charge_by_temperature.window[0]
    cold, mild = coldest - dice.uniform(2, 10), coldest + dice.uniform(10, 20)
    temperature, ambient = dice.choice([(cold, mild), (mild, cold)])
    return replace(trial, temperature=temperature, ambient=ambient)


def _heat(trial: Trial, dice: random.Random) -> Trial:
    hottest = CHEMISTRIES[trial.chemistry].charge_by_temperature.window[1]
    return replace(trial, temperature=hottest - 15, ambient=hottest - dice.uniform(3, 8))


def _unequal_packs(trial: Trial, dice: random.Random) -> Trial:
    others = [
        replace(
            trial.packs[0],
            capacity=dice.choice([50, 100, 200]),
            lead=dice.uniform(0, 10),
            lag=dice.uniform(0, 3),
            wear=dice.uniform(1, 2),
            cable=dice.uniform(0.002, 0.007),
        )
        for _ in range(dice.choice([1, 1, 2]))
    ]
    return replace(trial, packs=(trial.packs[0], *others))


def _longest_cable(trial: Trial, dice: random.Random) -> Trial:
    """The other packs fill first, and then push into the one whose cell is ahead."""
    first = trial.packs[0]
    last = replace(first, lead=dice.uniform(1, 10), cable=first.cable + dice.uniform(0.002, 0.005))
    return replace(trial, packs=(*(first,) * dice.choice([1, 1, 2, 3]), last))


def _lost_links(trial: Trial, dice: random.Random) -> Trial:
    """The link fails at the worst moments: as a cell enters each end of its range."""
    chemistry = CHEMISTRIES[trial.chemistry]
    outages = (
        Outage(dice.uniform(2, 120), above=chemistry.charge_voltage - dice.uniform(0, 0.04)),
        Outage(dice.uniform(2, 120), below=chemistry.discharge_voltage + dice.uniform(0, 0.15)),
    )
    design = replace(trial.packs[0], lead=dice.uniform(0, 3), lag=dice.uniform(0, 3))
    return replace(trial, packs=(design,) * dice.choice([1, 2]), outages=outages, loss=0.2)


def _leaking(trial: Trial, dice: random.Random) -> Trial:
    inverter = replace(trial.inverter, leak=dice.uniform(0.5, 3))
    return replace(_imbalance(trial, dice), inverter=inverter)


def _disregarding(trial: Trial, dice: random.Random, **habits: Any) -> Trial:
    """Half are banks. A voltage in steps of 0.1 V cannot dose their current, so the inverter's own
    setting is within their rating."""
    uneven = dice.choice([_imbalance, _longest_cable])(trial, dice)
    demand = trial.demand if len(uneven.packs) == 1 else 0.8 * trial.max_current
    return replace(uneven, demand=demand, inverter=replace(trial.inverter, **habits))


FAMILIES: Mapping[str, Callable[[Trial, random.Random], Trial]] = {
    "Healthy pack": _healthy,
    "Cells out of balance": _imbalance,
    "Bad joint": _bad_joint,
    "Frost": _frost,
    "Heat": _heat,
    "Unequal packs": _unequal_packs,
    "Leading cell on the longest cable": _longest_cable,
    "Lost links": _lost_links,
    "Inverter leaks past CCL": _leaking,
    "Inverter disregards CCL": partial(_disregarding, leak=math.inf),
    "Inverter disregards CVL": partial(_disregarding, disregards_cvl=True),
    "Inverter disregards DCL": partial(_disregarding, disregards_dcl=True),
}


def trial_of(family: str, number: int) -> Trial:
    dice = random.Random(f"{family} {number}")
    current = dice.choice([25.0, 50.0, 50.0, 100.0])
    cell_type = _CELL_TYPES[number % len(_CELL_TYPES)]
    chemistry = cell_type.partition("-")[0]
    design = PackDesign(
        rated_current=current,
        lead=dice.uniform(0, 0.2),
        lag=dice.uniform(0, 0.2),
        hysteresis=dice.uniform(0.005, 0.015) if chemistry == "lfp" else 0.0,
        balancer=0.08 if chemistry == "lfp" else 0.0,
    )
    inverter = Habits(
        lag=dice.randint(1, 10),
        misread=dice.choice([-0.3, 0.0, 0.3]),
        pulls_down=dice.random() < 0.5,
    )
    warmth = dice.uniform(18, 30)
    base = Trial(
        chemistry=chemistry,
        cell_type=cell_type,
        packs=(design,),
        max_current=current,
        demand=1.2 * current,
        inverter=inverter,
        temperature=warmth,
        ambient=warmth,
        seed=number,
    )
    return FAMILIES[family](base, dice)
