<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Köln"><coordinates><x>7.5</x><y>50.0</y></coordinates></node>
   <node id="Hamm"><coordinates><x>7.5</x><y>52.0</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1"><source>Köln</source><target>Hamm</target><setupCost>4.0</setupCost></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>Hamm</source><target>Köln</target><demandValue>2500.0</demandValue></demand>
 </demands>
</network>
