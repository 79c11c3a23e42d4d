<?xml version="1.0" encoding="ISO-8859-1"?>
<network><networkStructure><nodes coordinatesType="geographical">
<node id="A"><coordinates><x>8.5</x><y>50.1</y></coordinates></node><node id="B"><coordinates><x>9</x><y>51</y></coordinates></node>
</nodes><links><link id="L1"><source>A</source><target>B</target></link></links></networkStructure>
<demands><demand id="D1"><source>A</source><target>B</target><demandValue>34.0</demandValue></demand></demands></network>
