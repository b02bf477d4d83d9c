\echo Use "ALTER EXTENSION frtree UPDATE TO '1.2'" to load this file. \quit
