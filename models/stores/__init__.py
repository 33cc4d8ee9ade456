"""Stratified stores, with their exchangers, heaters and sensors."""
