"""One pool of people in Ciw. Prints the calls, the share answered in time, and the seconds."""

import sys
from time import perf_counter

import ciw

people, rate, service_time, seconds, target = map(float, sys.argv[1:])
began = perf_counter()
network = ciw.create_network(
    arrival_distributions=[ciw.dists.Exponential(rate)],
    service_distributions=[ciw.dists.Exponential(1 / service_time)],
    number_of_servers=[int(people)],
)
ciw.seed(0)
simulation = ciw.Simulation(network)
simulation.simulate_until_max_time(seconds)
waits = [record.waiting_time for record in simulation.get_all_records()]
print(len(waits), sum(wait <= target for wait in waits) / len(waits), perf_counter() - began)
