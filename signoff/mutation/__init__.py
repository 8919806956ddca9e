"""Mutation testing: would the regression notice if the RTL were wrong?"""
