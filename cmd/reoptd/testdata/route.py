"""Asks the daemon at the given URL as any user of routingpy would."""

import sys

import routingpy

client = routingpy.OSRM(base_url=sys.argv[1])
trip = [[-120.2, 38.5], [-126.453, 43.252]]
route = client.directions(locations=trip, profile="net", overview="full", geometries="polyline6")
print(route.duration, route.distance, route.geometry)
matrix = client.matrix(locations=trip, profile="net", destinations=[1])
print(matrix.durations, matrix.distances)
try:
    client.directions(locations=trip[::-1], profile="net")
except routingpy.exceptions.RouterApiError as refusal:
    print(refusal)
