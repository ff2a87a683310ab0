"""Simulate the population that a distant planet leaves, or test planets against a sample."""

import argparse
from pathlib import Path

from apsidal._support.options import SampleOptions
from apsidal.cli.flags import add_long_run, add_options, add_sample, chosen
from apsidal.planet.settings import PlanetOptions, WeighOptions


def configure(parser: argparse.ArgumentParser) -> None:
    steps = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add(name: str, help: str) -> argparse.ArgumentParser:
        step = steps.add_parser(name, help=help, description=help, allow_abbrev=False)
        step.set_defaults(planet_command=name)
        return step

    test = add("test", "Weigh planets against no clustering, for a sample.")
    test.add_argument("--json", action="store_true", help="print JSON in place of a table")
    test.add_argument("--details", action="store_true", help="also print every check")
    add_options(test, WeighOptions)
    add_sample(test)
    simulate = add("simulate", "Follow a disc of particles under one planet's pull.")
    add_long_run(simulate)
    add_options(simulate.add_argument_group("the planet and its disc"), PlanetOptions)


def run(args: argparse.Namespace) -> None:
    if args.planet_command == "test":
        from apsidal.planet.weigh import weigh_planets

        result = weigh_planets(args.sample, **chosen(args, WeighOptions, SampleOptions))
        print(result.to_json().rstrip() if args.json else result)
        if args.details and not args.json:  # the JSON always has them
            print(f"\n{result.details()}")
        return
    from apsidal.planet.simulate import cost, prepare, simulate_planet

    options = chosen(args, PlanetOptions)
    if args.estimate:
        settings = PlanetOptions(**options)
        print(cost(prepare(Path(args.output).expanduser(), settings, cores=1), settings))
    else:
        where = {"scheduler": args.scheduler, "workers": args.workers}
        print(f"Wrote {simulate_planet(args.output, progress=True, **where, **options)}")
