"""The figures of Krawczyk and Kierfeld, EPL 93, 28006 (2011), simulated afresh."""
