"""Seeded small structures, whose answers must not depend on how they are described.

Read the modules in this order:

    structure        a structure as plain data
    supports, members, loads
                     its features: each is a class that draws itself and adds itself to a model
    dice, generator  draw a structure from a seed
    containers       the same for tanks that hold water, and for walls of silos
    description      one way to describe a structure: axes, units, parameters, order and cuts
    pieces, builder  turn a structure and a description into a model
    transformations  pairs of descriptions that must give the same answer
    answers          what is read from a result, in the structure's own axes and units
    analyses, design the analyses and the checks that give answers
    comparison       the tolerances
    trials           what a seed is put through
    shrinking        reduces a structure that fails to its fewest features

To add a feature, write a subclass of `Feature` and list it in `generator.FEATURES`.
"""
